"""An option that would change how a file is read is applied or refused, and never ignored."""

import json

import forms
import numpy as np
import pytest
from forms import FORMS, lines, pair_rows, workbook

from jssp_exp import JsspError, load_instance
from jssp_exp.cli.report import main
from jssp_exp.io import ReadOptions, SolverOptions, load_instances, read_schedule

SHOP = [[(1, 7), (0, 4), (2, 9)], [(1, 5), (2, 8), (0, 6)], [(2, 12), (0, 3), (1, 11)]]
MACHINES = forms.machines(SHOP)
BY_MACHINE = [[time for _, time in sorted(job)] for job in SHOP]
MATRICES = lines([[3, 3], *BY_MACHINE, *MACHINES])


@pytest.mark.parametrize("layout", ["by_machine", "durations_by_machine"])
@pytest.mark.parametrize(
    "content",
    [
        MATRICES,
        lines([*MACHINES, *BY_MACHINE]),
        lines([[3, 3], ["Times"], *BY_MACHINE, ["Machines"], *MACHINES]),
        json.dumps({"machines": MACHINES, "durations": BY_MACHINE}),
        forms.npy(np.array([BY_MACHINE, MACHINES])),
        workbook(Machines=MACHINES, Times=BY_MACHINE),
        forms.zipped({"machines.txt": lines(MACHINES), "times.txt": lines(BY_MACHINE)}),
    ],
    ids=["header", "bare", "Taillard", "JSON", "npy", "sheets", "files"],
)
def test_two_matrices_may_have_their_durations_by_machine(content, layout, read):
    assert read("a", content, layout=layout).routings == SHOP


def test_two_bare_matrices_warn_of_the_assumed_order_unless_it_is_known(read, caplog):
    read("a", MATRICES, layout="by_operation")
    read("a", FORMS["two.txt"](load_instance("ft06").routings))
    assert not caplog.text
    assert read("a", MATRICES).duration[:3].tolist() == BY_MACHINE[0]
    assert "give read.layout=by_machine" in caplog.text


def test_durations_by_machine_need_an_order_of_the_machines(read):
    content = json.dumps({"machines": [["Saw", "Drill"]], "durations": [[1, 2]]})
    with pytest.raises(JsspError, match="needs numbered machines"):
        read("a.json", content, layout="by_machine")


@pytest.mark.parametrize("header", [[], [[3, 3]], [[3, 3, 30, 30]]])
def test_reversed_pairs_apply_to_a_text(header, read):
    rows = pair_rows([[pair[::-1] for pair in job] for job in SHOP])
    assert read("a", lines([*header, *rows]), layout="reversed_pairs").routings == SHOP


@pytest.mark.parametrize(
    ("form", "options", "cause"),
    [
        ("pairs.txt", {"layout": "by_machine"}, "by_machine does not fit"),
        ("pairs.txt", {"layout": "job_orders"}, "job_orders does not fit"),
        ("long.csv", {"layout": "reversed_pairs"}, "reversed_pairs does not fit"),
        ("taillard.txt", {"layout": "machines_first"}, "whose layout is times_first"),
        ("lists.json", {"columns": {"machine": "Platz"}}, "machine=Platz names no column"),
        ("long.csv", {"columns": {"start": "Ab"}}, "start=Ab names no column"),
        ("pairs.txt", {"encoding": "cp1250"}, "contradicts the file's byte-order mark"),
    ],
)
def test_an_option_that_does_not_fit_is_refused(form, options, cause, read):
    with pytest.raises(JsspError, match=f"{form}: .*{cause}"):
        read(form, FORMS[form](SHOP).encode("utf-8-sig"), **options)


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("bare.txt", {"layout": "pairs"}),
        ("long.csv", {"layout": "operations"}),
        ("long.csv", {"layout": "by_operation"}),
        ("taillard.txt", {"layout": "times_first"}),
        ("pairs.txt", {"encoding": "utf-8-sig"}),
    ],
)
def test_an_option_that_describes_the_file_is_accepted(form, options, read):
    assert read(form, FORMS[form](SHOP).encode("utf-8-sig"), **options).routings == SHOP


def test_an_option_for_some_of_several_files_warns_of_the_others(saved, caplog):
    paths = [saved("a", MATRICES), saved("b", "1 1\n0 5")]
    found = load_instances(paths, ReadOptions(layout="by_machine"))
    assert [one.routings for one in found] == [SHOP, [[(0, 5)]]]
    assert "b: read.layout=by_machine does not fit" in caplog.text


def test_with_schedule_files_by_machine_describes_those(saved, capsys, caplog):
    instance = saved("a", FORMS["two.txt"](SHOP))
    schedule = saved("b", "7 0 20\n28 7 12\n12 15 0")
    main(["check", str(instance), str(schedule), "--layout", "by_machine"])
    assert "Feasible, with the makespan 34" in capsys.readouterr().out
    orders = saved("c", "0 2 1\n0 1 2\n2 1 0")
    main(["check", str(saved("d", MATRICES)), str(orders), "--layout", "durations_by_machine"])
    assert "Feasible, with the makespan 29" in capsys.readouterr().out


@pytest.mark.parametrize("options", [{"layout": "job_orders"}, {"columns": {"start": "Ab"}}])
def test_an_option_that_does_not_fit_a_schedule_is_reported(options, saved, caplog):
    arguments = saved("a", "job,end\n0,5"), load_instance([[(0, 5)]]), ReadOptions(**options)
    with pytest.raises(JsspError, match=r"does not fit|names no column"):
        read_schedule(*arguments, is_only_file=True)
    assert read_schedule(*arguments).tolist() == [0]
    assert "read." in caplog.text


def test_the_options_keep_the_attributes_that_enter_run_ids():
    assert list(vars(SolverOptions())) == ["layout", "decimal", "encoding", "columns"]
