"""Schedules from elsewhere: checked, stored for comparison, and taken as starts."""

import pytest
from support import exp, run, stored, write

from jssp_exp import JsspError, load_instance, report, solve
from jssp_exp.cli.report import main
from jssp_exp.elements.init import known_schedules
from jssp_exp.io import read_schedule


def starts_of(name, **settings):
    outcome = solve(name, "memetic", **({"evaluations": 3000} | settings))
    width = load_instance(name).machines
    rows = (
        outcome.start_times[at : at + width] for at in range(0, len(outcome.start_times), width)
    )
    return outcome.makespan, "".join(" ".join(map(str, row)) + "\n" for row in rows)


def test_a_folder_is_stored_without_a_budget_and_anew_after_an_edit(tmp_path):
    (ft10, ft10_text), (la21, la21_text) = starts_of("ft10"), starts_of("la21")
    write(
        tmp_path, {"theirs/ft10.txt": ft10_text, "theirs/best_LA21.sol": la21_text, "theirs/x": ""}
    )
    command = "algorithm=imported solver.folder=theirs"
    assert "theirs/x is left out" in exp(command, tmp_path).stderr
    runs = stored(tmp_path)
    assert dict(zip(runs.instance, runs.makespan, strict=True)) == {"ft10": ft10, "la21": la21}
    assert runs[["seconds", "evaluations", "budget_evaluations"]].isna().all(axis=None)
    assert "2 already stored" in exp(f"{command} budget=time", tmp_path).stderr
    exp("instances=[ft10,la21] budget.evaluations=50 repeats=2", tmp_path)
    assert report.compare(tmp_path / "runs").label[0].startswith("imported@")
    assert "in order" in run("jssp-report verify", tmp_path).stdout
    run("jssp-report html", tmp_path)
    write(tmp_path, {"theirs/ft10.txt": "0 " * 100})
    failed = exp(f"{command} instances=[ft10,la21,la19]", tmp_path, check=False).stderr
    assert "starts before" in failed and "no file in theirs is named after la19" in failed
    assert stored(tmp_path).query("algorithm == 'imported'").label.nunique() == 2


@pytest.mark.parametrize("algorithm", ["ga", "ss", "memetic", "anneal", "auto"])
def test_a_warm_start_is_never_lost(algorithm, tmp_path):
    makespan, text = starts_of("la21", evaluations=20_000)
    write(tmp_path, {"la21.txt": text})
    for source in tmp_path / "la21.txt", tmp_path:
        warm = {"init": "warm", "init.source": source}
        outcome = solve("la21", algorithm, evaluations=300, overrides=warm)
        assert outcome.trace_makespan[0] == makespan >= outcome.makespan
    with pytest.raises(JsspError, match=r"la21\.txt"):
        solve("ft10", overrides={"init": "warm", "init.source": tmp_path / "la21.txt"})


def test_a_start_from_the_own_folder_is_new_only_after_an_improvement(tmp_path):
    exp("instances=ft10 budget.evaluations=10", tmp_path)
    warm = "algorithm=memetic init=warm init.source=runs instances=ft10"
    made = [
        "1 to do" in exp(f"{warm} budget.evaluations={n}", tmp_path).stderr for n in (1, 1, 500, 1)
    ]
    runs = stored(tmp_path).sort_values("created_at")
    first, same, gained, kept = runs.makespan
    assert made == [True, False, True, True] and first == same > gained == kept
    refused = exp(f"{warm} instances=la21", tmp_path, check=False)
    assert refused.stderr == "error: init.source runs holds no schedule of la21\n"


@pytest.mark.parametrize(
    "flags", ["--output out.csv", "--output out.xlsx", "--orders --output out.txt"]
)
def test_our_exports_pass_the_check(flags, tmp_path):
    shop = "Job,Step,Machine,Duration\nFrame,10,Saw,1.5\nFrame,20,Weld,4\nAxle,10,Saw,2.25\n"
    write(tmp_path, {"shop.csv": shop})
    exp("algorithm=auto instances=shop.csv", tmp_path)
    run(f"jssp-report schedule shop {flags}", tmp_path)
    checked = run(f"jssp-report check shop.csv {flags.split()[-1]}", tmp_path).stdout
    assert checked.startswith("Feasible, with the makespan 5.5")


def test_the_check_names_the_first_violation(tmp_path, capsys):
    shop = "Job,Step,Machine,Duration\nFrame,10,Saw,1.5\nAxle,10,Saw,2.25\n"
    write(tmp_path, {"shop.csv": shop, "plan.csv": "job,operation,start\nFrame,10,0\nAxle,10,1\n"})
    with pytest.raises(SystemExit) as stop:
        main(["check", str(tmp_path / "shop.csv"), str(tmp_path / "plan.csv")])
    shown = capsys.readouterr().out
    assert stop.value.code == 1 and all(name in shown for name in ("Axle", "Frame", "Saw"))


def test_an_export_replaces_an_earlier_one_but_never_the_instance(tmp_path, monkeypatch, capsys):
    shop = "2 2\n0 3 1 2\n1 4 0 1\n"
    write(tmp_path, {"shop.txt": shop})
    exp("algorithm=auto instances=shop.txt", tmp_path)
    monkeypatch.chdir(tmp_path)
    for words in "shop", "shop.txt", "shop --orders":
        with pytest.raises(SystemExit):
            main(["schedule", *words.split(), "--output", "shop.txt"])
        assert "choose another name" in capsys.readouterr().err
    for output in ["a.csv", "a.txt", "a.md", "a.xlsx", "b.txt --orders"] * 2:
        main(["schedule", "shop", "--output", *output.split()])
    assert (tmp_path / "shop.txt").read_text() == shop


def test_a_stored_name_never_stands_for_an_edited_instance(tmp_path, monkeypatch, capsys):
    write(tmp_path, {"shop.txt": "2 2\n0 3 1 2\n1 4 0 1\n", "plan.txt": "0 4\n0 4\n"})
    exp("instances=shop.txt budget.evaluations=20", tmp_path)
    monkeypatch.chdir(tmp_path)
    old = f"shop@{load_instance('shop.txt').fingerprint[:6]}"
    main(["check", "shop", "plan.txt"])
    assert capsys.readouterr() == ("Feasible, with the makespan 6. The schedule is optimal.\n", "")
    write(tmp_path, {"shop.txt": "2 2\n0 9 1 2\n1 4 0 1\n"})
    for words in ["schedule", "shop"], ["gantt", "shop"], ["check", "shop", "plan.txt"]:
        with pytest.raises(SystemExit):
            main(words)
        assert f"give {old} for the instance as it was" in capsys.readouterr().err
    assert report.schedule(old).end.max() == 6
    (tmp_path / "shop.txt").unlink()
    main(["schedule", "shop"])
    assert "this is shop as it was stored" in capsys.readouterr().err


def test_a_warm_start_reads_its_file_once(tmp_path, monkeypatch):
    calls = []
    monkeypatch.setattr(
        known_schedules, "read_schedule", lambda *a: calls.append(a) or read_schedule(*a)
    )
    write(tmp_path, {"ft06.txt": "0 1 2 3 4 5\n" * 6})
    solve("ft06", evaluations=20, overrides={"init": "warm", "init.source": tmp_path / "ft06.txt"})
    assert len(calls) == 1
