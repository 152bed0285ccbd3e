"""All reports use the same best known makespan, and warn when runs are not comparable."""

import json
import re

import pytest
from made_up_runs import CX, HSS, IMPORTED, TIMED, notes, one_job_at_a_time, rows
from support import made_up, store

from jssp_exp import JsspError, load_instance
from jssp_exp.cli.report import main
from jssp_exp.cli.runs import main as runs_main
from jssp_exp.problem.catalog import bundled
from jssp_exp.report import compare, effects, schedule, table2, table4
from jssp_exp.results.instance_copies import InstanceCopies

FT10 = bundled("ft10")


def test_every_report_uses_the_current_best_known(tmp_path, capsys):
    solution = one_job_at_a_time(FT10)
    stale = {"best_known": 900, "deviation": 100 * (solution["makespan"] / 900 - 1)}
    store(tmp_path, [made_up(HSS, "ft10", 1) | solution | stale])
    frames = compare(tmp_path), table2(tmp_path), table4(tmp_path), schedule("ft10", tmp_path)
    figures = frames[0].mean_deviation, frames[1].above_best_known, frames[2].dev_bks
    assert [one.max() for one in figures] == pytest.approx([100 * (5109 / 930 - 1)] * 3)
    assert all("ft10 930 (was 900)" in notes(frame) for frame in frames)
    main(["html", "--runs", str(tmp_path), "--output", str(tmp_path / "page.html")])
    page = (tmp_path / "page.html").read_text()
    assert "(best known 930)" in page and "ft10 930 (was 900)" in page


def test_an_unpublished_instance_has_the_least_best_known_of_its_rows(tmp_path):
    made = rows("a", changes={"best_known": 110}, shop=120)
    store(tmp_path, made + rows("b", changes={"best_known": 100}, shop=150))
    frame = compare(tmp_path, where="label=a")
    assert frame.mean_deviation.item() == 20 and "shop 100 (was 110)" in notes(frame)
    assert "stored with another" not in notes(compare(tmp_path, where="label=b"))


def test_a_reordered_copy_follows_the_bounds_of_its_original(tmp_path):
    lines = [" ".join(f"{m} {d}" for m, d in job) for job in reversed(FT10.routings)]
    (tmp_path / "reordered.txt").write_text("\n".join(["10 10", *lines]))
    reordered = load_instance(tmp_path / "reordered.txt")
    stale = {"fingerprint": reordered.fingerprint, "family": reordered.family, "best_known": 1023}
    store(tmp_path, rows("a", changes=stale, reordered=1023))
    assert compare(tmp_path).mean_deviation.item() == 0  # without a copy, only its rows are known
    InstanceCopies(tmp_path).save(reordered)
    assert compare(tmp_path).mean_deviation.item() == 10


@pytest.mark.parametrize(("budget", "is_noted"), [(TIMED, True), ({}, False)])
def test_processors_matter_under_a_time_budget(budget, is_noted, tmp_path):
    made = rows(HSS, 0, budget | {"cpu": "Fast"}, ft10=940)
    store(tmp_path, made + rows(HSS, 1, budget | {"cpu": "Slow"}, ft10=950))
    for report in (compare, table2, table4):
        assert ("Fast, Slow" in notes(report(tmp_path))) == is_noted
    assert "processors" not in notes(compare(tmp_path, where="cpu=Fast"))


def test_or_tools_versions_matter_to_cp_sat_alone(tmp_path):
    config = json.dumps({"solver": {"_target_": "jssp_exp.search.cpsat.CpSat", "threads": 1}})
    made = []
    for seed, version in enumerate(["9.14", "9.15"]):
        libraries = TIMED | {"library_versions": json.dumps({"ortools": version})}
        made += rows("cpsat", seed, libraries | {"config": config}, ft10=940)
        made += rows(HSS, seed, libraries, ft10=950)
    assert "OR-Tools: 9.14, 9.15" in notes(compare(store(tmp_path, made)))
    assert "OR-Tools" not in notes(compare(tmp_path, where="label=ss"))


def test_imported_schedules_have_no_budget_and_stand_for_every_seed(tmp_path):
    solution = one_job_at_a_time(FT10)
    made = [made_up("imported", "ft10", **solution, **IMPORTED)]
    made += rows("imported", 0, IMPORTED, la19=9999)
    made += [row for seed in (1, 2, 3) for row in rows(HSS, seed, ft10=6000, la19=9000)]
    frame = compare(store(tmp_path, made)).set_index("label")
    assert frame.runs.to_dict() == {"imported (no budget)": 2, "ss (10,000,000 evaluations)": 6}
    assert frame.seconds.isna().tolist() == (frame.runs == 2).tolist()
    by_seed = compare(tmp_path, instances="ft10")
    assert by_seed.wins.tolist() == [3, 0] and by_seed.p_holm.isna().all()
    assert compare(tmp_path, budget="none").label.item() == "imported"
    assert "imported: no budget" in notes(table4(tmp_path, add="imported"))
    assert "From imported, with no budget." in notes(schedule("ft10", tmp_path))
    page = tmp_path / "page.html"
    main(["html", "--runs", str(tmp_path), "--instances", "ft10", "--output", str(page)])
    assert "Spread" in page.read_text() and "Convergence over" not in page.read_text()


def test_runs_of_edited_code_are_named_as_such(tmp_path):
    store(tmp_path, rows("ss@1a2b3c", ft10=940))
    for report in (table2, table4):
        with pytest.raises(
            JsspError, match="ss@1a2b3c were made with other defaults or other code"
        ):
            report(tmp_path)
    assert "repeat the sweep of ss@1a2b3c" in notes(table4(tmp_path, add="ss@1a2b3c"))
    store(tmp_path, rows(CX, ft10=950))
    assert "ss@1a2b3c were made" in notes(table2(tmp_path))
    assert compare(tmp_path, baseline="ss@1a2b3c").label.tolist() == ["ss@1a2b3c", CX.label]


def test_a_changed_default_is_named_with_filters_for_the_old_and_new_runs(tmp_path, capsys):
    old = {"config_id": "0123456789ab", "config": HSS.json.replace("0.9", "0.7")}
    store(tmp_path, rows(HSS, 0, old, ft10=1023) + rows(HSS, ft10=930))
    runs_main(["list", "--runs", str(tmp_path)])
    listing = " ".join(capsys.readouterr().out.split())
    for text in notes(compare(tmp_path)), notes(effects(tmp_path)), listing:
        assert "ss has changed" in text and "crossover.rate from 0.7 to 0.9" in text
    frames = [compare(tmp_path, where=one) for one in re.findall(r"--where (\w+=\w+)", listing)]
    assert [frame.mean_deviation.item() for frame in frames] == [10, 0]
    assert "has changed" not in notes(frames[0])


def test_a_users_runs_with_two_versions_of_the_lower_bound_are_named(tmp_path):
    (tmp_path / "tight.txt").write_text("2 3\n0 2 1 5 2 1\n2 2 1 5 0 1\n")
    instance = load_instance(tmp_path / "tight.txt")
    InstanceCopies(tmp_path).save(instance)
    own = {"config": '{"solver": {"_target_": "mine.Solver"}}', "fingerprint": instance.fingerprint}
    for seed, bound in enumerate([10, instance.lower_bound]):
        store(tmp_path, rows("mine", seed, own | {"lower_bound": bound}, tight=14))
    assert "1 run on tight had a smaller bound" in notes(compare(tmp_path))
    assert "weaker bound" not in notes(compare(tmp_path, seeds=1))
