"""Every command and flag that a report prints does what it says when pasted into a shell."""

import shlex
from itertools import product

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser
from made_up_runs import CX, HSS, notes, rows
from omegaconf import OmegaConf
from support import made_up, run, store

from jssp_exp import JsspError, load_results
from jssp_exp.cli.report import main
from jssp_exp.cli.runs import main as runs_main
from jssp_exp.commands import override
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.report import compare, effects, schedule, table2, table4
from jssp_exp.report.formats.documents import as_markdown
from jssp_exp.report.table import Table


@pytest.mark.parametrize(
    "value",
    [
        *("runs", "a,b", "it's", 'a "b"', "a b", "Köln (1)", "007", "1e3", "null", "True", ""),
        *("${x}", "\\${x}", "a\\", 'a\\"b', "C:\\runs", "~x", "a=b", "[1]"),
        *(1.5, None, True, [1, "a,b"], {"a": [1, None], "b": "c d"}),
    ],
    ids=repr,
)
def test_hydra_reads_an_override_as_its_value(value):
    parsed = OverridesParser.create().parse_override(override("key", value))
    assert OmegaConf.to_container(OmegaConf.create({"key": parsed.value()}), resolve=True) == {
        "key": value
    }


def test_the_command_for_missing_runs_makes_them(tmp_path):
    folder = tmp_path / "it's a,b (${x})"
    added = Configuration.bundled("ga", crossover="cx", **{"crossover.rate": 0.5})
    budget = {"budget_evaluations": 20, "stop_at_bound": False}
    store(folder, [row for seed in (0, 2) for row in rows(added, seed, budget, ft10=5000)])
    frame = table4(folder, add=added.label)
    command = [note for note in frame.attrs["notes"] if note.startswith("jssp-exp")][-1]
    run(command.replace("instances=paper", "instances=ft06"), tmp_path)
    made = load_results(folder).query("instance == 'ft06'")
    assert sorted(made.seed) == [0, 2] and set(made.config_id) == {added.id}
    assert set(zip(made.budget_evaluations, made.stop_at_bound, strict=True)) == {(20, False)}
    assert f"```sh\n{command}\n```" in as_markdown(Table.from_rows("", [], [], [command]))


def test_the_command_for_a_missing_schedule_makes_one(tmp_path):
    file = tmp_path / "it's a,b.txt"
    file.write_text("2 3\n0 2 1 5 2 1\n2 2 1 5 0 1\n")
    folder = store(tmp_path / "runs", rows("a", ft06=60))
    with pytest.raises(JsspError, match="make one with") as error:
        schedule(str(file), folder)
    run(str(error.value).split("`")[1] + " algorithm=ga", tmp_path)
    assert schedule(str(file), folder).end.max() == 13


def test_the_flags_for_other_runs_select_them(tmp_path):
    timed = {"budget_evaluations": None, "budget_seconds": 1e-5}
    settings = [{}, {"search_revision": 0}, {"stop_at_bound": False}, timed]
    for index, changes in enumerate(settings):
        store(tmp_path, [made_up(HSS, "ft10", 1000 + index, **changes) | {"run_id": str(index)}])
    (note,) = [one for one in table2(tmp_path).attrs["notes"] if "Other runs" in one]
    selected = []
    for flags in note.partition("add: ")[2].removesuffix(".").split(", "):
        words = shlex.split(flags)
        filters = {key[2:]: value for key, value in zip(words[::2], words[1::2], strict=True)}
        filters["revision"] = int(filters["revision"]) if "revision" in filters else None
        selected.append(compare(tmp_path, per_instance=True, **filters).best.item())
    assert sorted(selected) == [1001, 1002, 1003]


def with_a_dominant_level(folder, dominant):
    made = []
    for name, init in product([dominant, "b", "c"], ["comb", "rand"]):
        changes = {"crossover": name, "init": init}
        made += rows(f"{name} {init}", 0, changes, ft10=2000 if name == dominant else 1000)
    return store(folder, made)


@pytest.mark.parametrize("name", ["it's", "a b, c", "$(x)", "x " * 60 + "y"])
def test_the_filter_that_effects_suggests_leaves_out_that_level(name, tmp_path, capsys):
    main(["effects", "--runs", str(with_a_dominant_level(tmp_path, name))])
    printed = capsys.readouterr().out.partition("add:\n")[2]
    flag, condition = shlex.split(printed.replace("\\\n", ""))
    assert flag == "--where" and set(compare(tmp_path, where=condition).crossover) == {"b", "c"}


def test_effects_suggests_no_filter_that_would_do_something_else(tmp_path):
    assert "--where" not in notes(effects(with_a_dominant_level(tmp_path / "glob", "[b]")))
    for configuration, (budget, makespan) in product([HSS, CX], [(1, 2000), (2, 990), (3, 990)]):
        store(tmp_path, rows(configuration, 0, {"budget_evaluations": budget}, ft10=makespan))
    assert "--where" not in notes(effects(tmp_path, factors="budget,crossover"))


@pytest.mark.parametrize("seeds", [[10**6, 10**6 + 1], [0, 2, 4, 6, 8], [2**63 - 2, 2**63 - 1]])
def test_the_seeds_that_list_prints_select_its_runs(seeds, tmp_path, capsys):
    store(tmp_path, [made_up("a", "ft06", 60, seed) for seed in seeds])
    runs_main(["list", "--runs", str(tmp_path)])
    (row,) = [line for line in capsys.readouterr().out.splitlines() if line.startswith("a ")]
    assert compare(tmp_path, seeds=row.split()[2]).runs.item() == len(seeds)


@pytest.mark.parametrize("seeds", ["5-3", "0-99999999999", "0,2 of"])
def test_a_bad_range_of_seeds_is_refused(seeds, tmp_path):
    with pytest.raises(JsspError, match="seeds"):
        compare(store(tmp_path, rows("a", ft06=60)), seeds=seeds)
