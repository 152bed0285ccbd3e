"""Instances whose keys, sheets or files do not say what they hold."""

import json
import random

import forms
import pytest
from forms import by_name, dzn_matrix, lines, pair_rows, workbook, zipped
from support import write

from jssp_exp import JsspError, load_instance
from jssp_exp.cli.report import main
from jssp_exp.io import ReadOptions, SolverOptions, load_instances

SHOP = [[(0, 7), (1, 4), (2, 9)], [(1, 5), (2, 8), (0, 6)], [(2, 12), (0, 3), (1, 11)]]
OTHER = [[(machine, time + 20) for machine, time in job] for job in SHOP]
TIMES, MACHINES, PAIRS = forms.times(SHOP), forms.machines(SHOP), pair_rows(SHOP)
KEYED = [{f"M{machine}": time for machine, time in job} for job in SHOP]
ROUTES = [list(job) for job in KEYED]


@pytest.mark.parametrize(
    "data",
    [
        {"seq": MACHINES, "p_times": [[float(time) for time in row] for row in TIMES]},
        {"shop": {"n": 3, "a": TIMES, "b": MACHINES}},
        by_name(KEYED),
        {"name": "x", "machines": ["M0", "M1", "M2"], "jobs": by_name(KEYED)},
        by_name([{machine: time} for machine, time in job.items()] for job in KEYED),
        by_name({"due": 40, "route": job} for job in KEYED),
        by_name({f"op{n}": list(pair) for n, pair in enumerate(job)} for job in SHOP),
        by_name({f"O{n}": {f"M{m}": t} for n, (m, t) in enumerate(job)} for job in SHOP),
        by_name(
            {f"M{m}": {"step": n, "time": t} for n, (m, t) in sorted(enumerate(job), key=str)[::-1]}
            for job in SHOP
        ),
        by_name({"route": list(job), "times": dict(sorted(job.items()))} for job in KEYED),
        {"routes": by_name(ROUTES), "times": by_name(TIMES)},
        {"routes": by_name(ROUTES), "times": by_name(dict(sorted(j.items())) for j in KEYED)},
    ],
    ids=range(12),
)
def test_json_under_any_keys(data, read):
    assert read("a.json", json.dumps(data)).routings == SHOP


@pytest.mark.parametrize(
    "array",
    [dzn_matrix(PAIRS), f"array3d(1..n, 1..m, 1..2, {[cell for row in PAIRS for cell in row]})"],
)
def test_minizinc_with_one_array_of_pairs(array, read):
    assert read("a.dzn", f"n=3; m=3;\njob = {array};").routings == SHOP


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f"n=4; m=3;\njob = {dzn_matrix(PAIRS)};", "n is 4"),
        (json.dumps({"a": MACHINES, "b": TIMES, "c": forms.times(OTHER)}), "which of a, b, c"),
        (json.dumps(by_name(dict(sorted(job.items())) for job in KEYED)), "in the same order"),
        (json.dumps({"M1": {"J1": 3, "J2": 4}, "M2": {"J2": 1, "J1": 2}}), "open shop"),
        (json.dumps(by_name([{"O1": {"M1": 3, "M2": 4}, "O2": {"M1": 1}}] * 2)), "flexible"),
        (lines(random.Random(n).sample(range(1, 13), 12) for n in range(9)), "not an instance"),
        (lines(random.Random(n).sample([0, 1, 2, 3] * 4, 16) for n in range(8)), "not an instance"),
    ],
    ids=range(7),
)
def test_what_only_looks_like_an_instance_is_refused(content, cause, read):
    with pytest.raises(JsspError, match=cause):
        read("a", content)


def test_the_keys_name_two_of_several_matrices(read):
    content = json.dumps({"a": MACHINES, "b": TIMES, "c": forms.times(OTHER)})
    assert read("a", content, columns={"machine": "a", "duration": "c"}).routings == OTHER


def test_a_row_of_column_numbers_is_not_a_job(saved, read, caplog):
    book = workbook(a=[range(1, 7), *PAIRS], b=[range(6), *pair_rows(OTHER)])
    found = load_instances(saved("all.xlsx", book), ReadOptions())
    assert [(one.name, one.routings) for one in found] == [("a", SHOP), ("b", OTHER)]
    assert "sheet 'a', row 1 numbers the columns" in caplog.text
    from_pandas = [["", *range(6)], *([job, *row] for job, row in enumerate(PAIRS))]
    assert read("a.csv", lines(from_pandas, ",")).routings == SHOP


@pytest.mark.parametrize(
    ("files", "name"),
    [
        ({"machines_1.txt": lines(MACHINES), "processing_times_1.txt": lines(TIMES)}, "set_1"),
        ({"b": lines([[3, 3], *TIMES]), "a": lines(MACHINES), "README": "Hello"}, "set"),
        (
            {
                "ta9Machines.csv": lines(forms.framed(MACHINES), ";"),
                "ta9Times.csv": lines(forms.framed(TIMES), ";"),
            },
            "ta9",
        ),
    ],
)
def test_two_files_are_one_instance(files, name, tmp_path):
    write(tmp_path / "set", files)
    (tmp_path / "set.zip").write_bytes(zipped(files))
    for spec in tmp_path / "set", tmp_path / "set.zip", [tmp_path / "set" / f for f in files][:2]:
        found = load_instances(spec, ReadOptions())
        assert [(one.name, one.routings) for one in found] == [(name, SHOP)]


def test_pairs_of_files_among_others(tmp_path):
    matrices = {"machines_a": MACHINES, "times_a": TIMES, "x": forms.times(OTHER)}
    write(tmp_path, {name: lines(rows) for name, rows in matrices.items()})
    assert load_instance(tmp_path / "*_a").routings == SHOP
    named = {"machine": "machines_a", "duration": "x"}
    assert load_instance(tmp_path, columns=named).routings == OTHER
    with pytest.raises(JsspError, match=r"half of an instance; give .*machines_a with it"):
        load_instance(tmp_path / "times_a")


def test_two_instances_in_a_folder_stay_two(tmp_path):
    write(tmp_path, {"a": lines(PAIRS), "b": lines(pair_rows(OTHER))})
    assert [one.routings for one in load_instances(tmp_path, ReadOptions())] == [SHOP, OTHER]


@pytest.mark.parametrize(
    ("shop", "warning"),
    [
        ([[(1, 3), (1, 8)], [(1, 5), (2, 9)], [(0, 3), (0, 4)], [(0, 8), (2, 6)]], "no header"),
        ([[(2, 3), (1, 2)], [(1, 3), (0, 1), (2, 5)], [(0, 3), (1, 4)]], "if line 1 is a header"),
    ],
)
def test_uneven_jobs_without_a_header_are_read_with_a_warning(shop, warning, read, caplog):
    assert read("a.txt", lines(pair_rows(shop))).routings == shop
    assert warning in caplog.text


@pytest.mark.parametrize(
    "framed",
    [
        lambda rows: [["O1", "O2", "O3", "Job"], *([*r, j] for j, r in enumerate(rows, 1))],
        lambda rows: [["No", "Job", 1, 2, 3], *([j, f"J{j}", *r] for j, r in enumerate(rows))],
        lambda rows: [["Op 1", "Op 2", "Final"], *rows],
    ],
)
def test_two_sheets_with_the_job_column_anywhere(framed, read):
    assert read("a.xlsx", workbook(Machines=framed(MACHINES), Times=framed(TIMES))).routings == SHOP


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        (["车床", "铣床", "钻床"], "gbk"),
        (["数控加工中心", "磨床"], "gbk"),
        (["선반", "밀링", "드릴"], "cp949"),
        (["旋盤", "フライス盤", "ボール盤"], "cp932"),
        (["токарный", "фрезерный"], "cp1251"),
    ],
)
def test_the_code_page_is_detected_from_a_few_names(names, encoding, read):
    rows = [forms.HEADER, *(["A", step, name, 1] for step, name in enumerate(names))]
    assert set(read("a.csv", lines(rows, ",").encode(encoding)).machine_names) == set(names)


def test_a_key_is_spelled_as_its_user_must_type_it(saved, capsys):
    path = saved("read.layout=x.txt", "2 2\n1 2\n2 1\n2 1\n1 2\n")
    with pytest.raises(SystemExit):
        main(["instances", str(path)])
    assert "read.layout=x.txt: the numbers fit 2 layouts; choose one with --layout times" in (
        capsys.readouterr().err
    )
    with pytest.raises(JsspError, match=r"with solver\.layout=times_first"):
        load_instances(path, SolverOptions())


def test_a_word_above_each_block_names_its_instance(saved):
    path = saved("two.txt", lines([["east"], [3, 3], *PAIRS, ["west"], [3, 3], *pair_rows(OTHER)]))
    assert [one.name for one in load_instances(path, ReadOptions())] == ["east", "west"]
    for choice in "west", "2", "two_2":
        assert load_instance(f"{path}:{choice}").routings == OTHER


def test_a_table_by_columns_under_any_key_is_not_one_job(read):
    columns = dict(zip(forms.HEADER, zip(*forms.records(SHOP), strict=True), strict=True))
    by_index = {heading: dict(enumerate(column)) for heading, column in columns.items()}
    for table in columns, by_index:
        assert read("a.json", json.dumps({"plant": table})).routings == SHOP


def test_a_first_job_of_one_operation_in_parallel_lists(read):
    jobs = {"A": {"machines": [0], "times": [2]}, "B": {"machines": [1, 0], "times": [3, 4]}}
    assert read("a.json", json.dumps(jobs)).routings == [[(0, 2)], [(1, 3), (0, 4)]]
