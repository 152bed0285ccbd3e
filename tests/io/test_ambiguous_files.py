"""Files that hold more than an instance, or whose numbers fit several layouts."""

import json
from datetime import time, timedelta

import forms
import pytest
from forms import HEADER, framed, lines, pair_rows, records, workbook

from jssp_exp import JsspError
from jssp_exp.io.parse import grids

SHOP = [[(0, 7), (1, 4), (2, 9)], [(1, 5), (2, 8), (0, 6)], [(2, 12), (0, 3), (1, 11)]]
PAIRS, ROWS = pair_rows(SHOP), records(SHOP)
BARE = [[j, step, *pair] for j, job in enumerate(SHOP) for step, pair in enumerate(job)]
TIMES, MACHINES = framed(forms.times(SHOP)), framed(forms.machines(SHOP))
ONES = framed([[1, 1, 1]] * 3)
GERMAN = lines([["Auftrag", "Arbeitsgang", "Arbeitsplatz", "Dauer"], *ROWS], ",")
CHINESE = lines([["工件", "工序", "机器", "加工时间"], *BARE], "\t")
DUE_DATES = lines([[3, 3], *([*row, 0, 40] for row in PAIRS)])
SHUFFLED = lines([["Job", "Folge", "Machine", "Time"], *ROWS[::-1]], ",")
UNTITLED = workbook(**{"Machines": MACHINES, "Sheet2": TIMES, "Cleaning time": ONES})
REVERSED = json.dumps([[pair[::-1] for pair in job] for job in SHOP])


def csv(*rows, header=HEADER):
    return lines([header, *rows], ",")


def with_column(matrix, heading):
    return [[*matrix[0], heading], *([*row, 2] for row in matrix[1:])]


def ids(value):
    return value if isinstance(value, str) and len(value) < 60 and "\n" not in value else ""


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (lines([[3, 3, 26, 26], *PAIRS]), "ignored: 26 26 in the header, line 1"),
        (lines([[3, 3], *PAIRS, [26]]), "follows the jobs from line 5"),
        (lines([[3, 3], *PAIRS, ["Optimum:", 26]]), "the numbers in line 5"),
        (lines([[3, 3], *PAIRS, ["Orders"], *[[0, 1, 2]] * 3]), "follows the jobs from line 6"),
        (lines([[3, 3], *([*row, 40] for row in PAIRS)]), "after each job's 3 pairs, such as 40"),
        (lines([[3, 3], *([5, *row] for row in PAIRS)]), "before each job's 3 pairs, such as 5"),
        (csv(*ROWS, ["Total", "", "", 65]), "line 11: a row of totals is ignored"),
        (csv(*([*row, "red"] for row in ROWS), header=[*HEADER, "Colour"]), "the column Colour"),
        (csv(*([*row, 1] for row in ROWS), header=[*HEADER, "Duration (setup)"]), "no Duration"),
        (lines([["J9", 0, "M1", 5], HEADER, *ROWS], ","), "line 1 is above the header"),
        (workbook(Machines=MACHINES, Processing=TIMES, **{"Setup Time": ONES}), "no Setup Time"),
        (workbook(Plan=[HEADER, *ROWS], Setup=[HEADER, ROWS[0]]), "a job shop has no Setup"),
        (workbook(Machines=MACHINES, Times=with_column(TIMES, "Total")), "the column Total"),
        (workbook(Machines=with_column(MACHINES, "Kunde"), Times=TIMES), "the column Kunde"),
        (lines([[3, 3], *PAIRS, ["Due dates"], [40, 50, 60]]), "'Due dates', from line 6"),
        (workbook(Machines=MACHINES, Times=[*TIMES, ["Sum", 1, 2, 3]]), "a row of totals"),
        (json.dumps({"jobs": SHOP, "windows": [[[0, 1], [1, 2]]]}), "the key windows"),
        (json.dumps({"A": SHOP[0], "Back end": SHOP[1], "C": SHOP[2], "due": [[0, 9]]}), "no due"),
        (forms.python(SHOP), "the code around it is ignored"),
    ],
    ids=ids,
)
def test_ignored_data_gets_a_warning(content, warning, read, caplog):
    assert read("a", content).routings == SHOP
    assert warning in caplog.text


@pytest.mark.parametrize(
    ("content", "cause", "options"),
    [
        (
            GERMAN,
            "among Auftrag, Arbeitsgang, Arbeitsplatz, Dauer; .* read.columns.machine=",
            {"columns": {"machine": "arbeitsplatz"}},
        ),
        (
            CHINESE,
            "among 工件, 工序, 机器, 加工时间; .*read.columns.job=",
            {"columns": {"job": "工件", "machine": "机器", "duration": "加工时间"}},
        ),
        (
            lines(
                forms.wide(SHOP, "Platz {}", "Std {}")[:1]
                + [[f"A{n}", *row] for n, row in enumerate(PAIRS)],
                ";",
            ),
            "read.columns.machine=",
            {"columns": {"machine": "Platz", "duration": "Std"}},
        ),
        (
            json.dumps([[{"platz": m, "dauer": t} for m, t in job] for job in SHOP]),
            "among platz, dauer; .*read.columns.machine=",
            {"columns": {"machine": "platz"}},
        ),
        (SHUFFLED, "read.columns.operation=Folge", {"columns": {"operation": "Folge"}}),
        (UNTITLED, "Sheet2 .*read.columns.duration", {"columns": {"duration": "Sheet2"}}),
        (lines(BARE), "read.layout=operations", {"layout": "operations"}),
        (lines([[3, 3], *BARE]), "read.layout=operations", {"layout": "operations"}),
        (DUE_DATES, "such as 0 40 in line 2.*read.layout=extras_last", {"layout": "extras_last"}),
        (lines([[3, 3, 0, 0], *PAIRS]), "3 3 0 0 may be a header.*=pairs", {"layout": "pairs"}),
        (REVERSED, "read.layout=reversed_pairs", {"layout": "reversed_pairs"}),
        (
            csv([*ROWS[0], 5], *ROWS[1:], header=[*HEADER, "Note"]),
            "line 2: 7,5 may be one number.*read.decimal=point",
            {"decimal": "point"},
        ),
    ],
    ids=ids,
)
def test_the_refusal_names_the_key_that_resolves_it(content, cause, options, read):
    with pytest.raises(JsspError, match=cause):
        read("a", content)
    assert read("a", content, **options).routings == SHOP


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (csv(["A", 1, '"saw', 1], ["A", 2, "mill", 2]), "line 2: a quote is not closed"),
        (
            csv([*ROWS[0], '"5 in'], ROWS[1], [*ROWS[2], '3"'], header=[*HEADER, "Note"]),
            "line 2: a quote is not closed",
        ),
        (csv(*ROWS, ["Total", 0, "all", 65]), "line 11: this is a row of totals"),
        (csv(["A", 1, "saw", "1:30"], ["A", 2, "mill", 2]), "line 3: .* not written as h:mm"),
        ("Instance,Job,Machine,Time\na,1,M,2\nb,1,M,3", "line 3: .* several instances"),
        (
            "Job,Op,Machine 1,Time 1,Machine 2,Time 2\nA,1,1,3,2,4\nA,2,2,2,1,5",
            "line 3: .*flexible",
        ),
        ("Job,Machine,Time,Machine.1\nA,1,3,2\nB,2,2,1", "do not pair up"),
        ("Job,M1,M2,M3\nA,1,3,2\nB,2,2,1", "open shop"),
        ("jobs = [[(0, 3 * 60), (1, 2)]]", "line 1: '\\*' is not a literal"),
        ("jobs = [[(0, 3), (1, 2)]] * 2", "'jobs' is computed"),
        ("jobs = [[(0, 3), (1, 2)]]\njobs.append([(0, 1)])", "code changes 'jobs'"),
        ("jobs = [[(0, 3), (1, print(2))]]", "'print' is not a literal"),
        ("jobs = [[(0, 3), (1, 2)],\n", "truncated"),
        ("jobs = [[[(3, 0), (1, 1)], [(2, 0)]], [[(2, 0), (4, 1)]]]", "flexible"),
        ('{"machines": [[0, 1], [1, 0]], "setups": [[1, 1], [1, 1]]}', "no jobs were found"),
        (
            json.dumps([{"ops": forms.operations(job)} for job in (SHOP[0], [])]),
            "job 1: this is not a list",
        ),
        (csv(*ROWS, ["", "", "", 65]), "line 11: .*if this is a row of totals"),
        ("nbJobs = 4; Ops = [[<0,1>], [<0,2>]];", "nbJobs is 4"),
        (json.dumps([SHOP[0], [], SHOP[1]]), "job 1: this is not a list"),
        (json.dumps({"jobs": [{"name": "A", "ops": job} for job in SHOP]}), "two jobs are named"),
        (
            json.dumps(
                {
                    f"M{m}": [dict(zip(HEADER, r, strict=True)) for r in ROWS if r[2] == f"M{m}"]
                    for m in range(3)
                }
            ),
            "3 groups of one machine each",
        ),
        (
            workbook(Machines=with_column(MACHINES, "Kunde"), Times=with_column(TIMES, "Kunde")),
            "the column 'Kunde' is named unlike the others",
        ),
    ],
    ids=ids,
)
def test_a_refusal_names_its_cause(content, cause, read):
    with pytest.raises(JsspError, match=cause):
        read("a", content)


@pytest.mark.parametrize(
    ("text", "machine"),
    [
        ("Job Machine Duration Due\nA saw 3 9\nA mill 4 9", "saw"),
        (
            "Job  Step  Work Center  Time (min)\nFront axle  1  saw 2  3\nFront axle  2  mill  4",
            "saw 2",
        ),
    ],
)
def test_names_in_a_table_separated_by_spaces(text, machine, read):
    instance = read("a.txt", text)
    assert (instance.machine_names, instance.routings) == (("mill", machine), [[(1, 3), (0, 4)]])


def test_a_named_column_must_exist(read):
    with pytest.raises(JsspError, match="no column is named 'Dauerr' among Job, Operation"):
        read("a.csv", csv(*ROWS), columns={"duration": "Dauerr"})


def test_operation_none_takes_the_row_order(read):
    found = read("a.csv", SHUFFLED, columns={"operation": "none"})
    assert found.routings == [job[::-1] for job in SHOP]


def test_a_last_visit_that_is_not_a_due_date_stays_an_operation(read, caplog):
    shop = [[*job, (0, 2)] for job in SHOP]
    assert read("a", lines([[3, 3], *pair_rows(shop)])).routings == shop
    assert "they are read as operations" in caplog.text


def test_a_quoted_cell_may_have_several_lines(read):
    rows = [[*ROWS[0], '"first,\nthen 2"'], *ROWS[1:]]
    assert read("a.csv", csv(*rows, header=[*HEADER, "Note"])).routings == SHOP


@pytest.mark.parametrize(
    ("cells", "durations", "unit"),
    [
        ([time(1, 30), timedelta(hours=26)], [90, 1560], "minutes"),
        (["1:30", 0], [90, 0], "minutes"),
        (["0:01:30", "1:00"], [90, 3600], "seconds"),
    ],
)
def test_durations_in_hours_and_minutes(cells, durations, unit, read, caplog):
    rows = [["A", step, "saw", cell] for step, cell in enumerate(cells)]
    assert read("a.xlsx", workbook(S=[HEADER, *rows])).duration.tolist() == durations
    assert f"counted in {unit}" in caplog.text


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("J-1", "J1", True),
        ("J01", "J1", True),
        ("Ｊ1", "J1", True),
        ("A’s", "A's", True),
        ("1-12", "11-2", False),
    ],
)
def test_names_that_differ_only_in_spelling_get_a_warning(one, other, are_alike, read, caplog):
    assert read("a.csv", csv([one, 1, "saw", 1], [other, 2, "saw", 1])).jobs == 2
    assert ("are read as two different jobs" in caplog.text) == are_alike


@pytest.mark.parametrize("job", ["A", '"A"'])
def test_too_many_rows_are_refused(job, read, monkeypatch):
    monkeypatch.setattr(grids, "MAX_OPERATIONS", 100)
    with pytest.raises(JsspError, match="exceed the limit of 100 operations"):
        read("a.csv", csv(*([job, step, "saw", 1] for step in range(200))))
