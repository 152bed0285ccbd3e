"""Every instance format: round trips, encodings, number formats and broken files."""

import json
import random
import re
from decimal import Decimal

import forms
import numpy as np
import pytest
from forms import ANY_SHOP, FORMS, HEADER, TEXT_FORMS, lines

from jssp_exp import JsspError, load_instance
from jssp_exp.io import ReadOptions, load_instances

FT06 = load_instance("ft06").routings


def random_routings(draw, classic):
    count = draw.randint(3, 12)
    routes = [draw.sample(range(count), count) for _ in range(draw.randint(2, 12))]
    if not classic:
        routes[1:] = [
            draw.choices(range(count), k=draw.randint(1, 15)) for _ in range(draw.randint(2, 12))
        ]
        routes[1] = [0, 0, *routes[1]]
    return [[(machine, draw.choice([0, draw.randint(1, 999)])) for machine in r] for r in routes]


@pytest.mark.parametrize("name", FORMS)
def test_round_trip(name, read):
    draw = random.Random(name)
    for index in range(20):
        routings = random_routings(draw, classic=name not in ANY_SHOP or index % 2)
        assert read(name, FORMS[name](routings)).routings == routings


@pytest.mark.parametrize("name", FORMS)
def test_a_bundled_instance_gets_its_bounds(name, read):
    instance = read(name, FORMS[name](FT06))
    assert (instance.name, instance.best_known, instance.family) == (name.split(".")[0], 55, "ft")


def test_bounds_hold_under_other_names_and_order(read):
    renamed = [[(5 - machine, time) for machine, time in routing] for routing in FT06[::-1]]
    assert read("a.csv", FORMS["long.csv"](renamed)).best_known == 55
    renamed[0] = renamed[0][::-1]
    assert read("a.csv", FORMS["long.csv"](renamed)).best_known is None


SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "fenced": lambda text: f"```text\n{text}\n```\n",
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "empty rows": lambda text: "\n" + text.replace("\n", "\n \n"),
    "no-break spaces": lambda text: (
        text if "{" in text else text.replace(" ", "\xa0").replace("\n", "\xa0\n")
    ),
    "code page": lambda text: (
        text if "{" in text or "[" in text else "Fräserei März\n" + text
    ).encode("cp1252"),
    "12.0": lambda text: re.sub(r"(?<![\w.])(\d+)(?![\w.])", r"\1.0", text),
}


@pytest.mark.parametrize("way", SAVED)
@pytest.mark.parametrize("name", TEXT_FORMS)
def test_encodings_and_line_endings_change_nothing(name, way, read):
    assert read(name, SAVED[way](FORMS[name](FT06))).routings == FT06


def table(*rows, separator=";", header=HEADER):
    return lines([header, *rows], separator)


@pytest.mark.parametrize(
    ("cells", "separator", "options", "expected"),
    [
        (["0,1", "2,25"], ";", {}, ["0.1", "2.25"]),
        (["1,234", "0,5"], ";", {}, ["1.234", "0.5"]),
        (["1.234", "0,5"], ";", {}, ["1234", "0.5"]),
        (["1.234,5", "1 000"], ";", {}, ["1234.5", "1000"]),
        (["２．５", "１２"], ",", {}, ["2.5", "12"]),
        (["1.234", "1e-2"], ",", {}, ["1.234", "0.01"]),
        (["1,234", "2"], ";", {"decimal": "point"}, ["1234", "2"]),
        (["1,234", "2"], ";", {"decimal": "comma"}, ["1.234", "2"]),
    ],
)
def test_decimals_are_exact(cells, separator, options, expected, read):
    rows = [["A", step, "saw", cell] for step, cell in enumerate(cells)]
    instance = read("a.csv", table(*rows, separator=separator), **options)
    found = [Decimal(int(ticks)) / instance.ticks_per_unit for ticks in instance.duration]
    assert found == list(map(Decimal, expected))


@pytest.mark.parametrize(
    ("names", "encoding", "option"),
    [
        (["Fräse", "Säge"], "cp1252", None),
        (["Токарный станок", "Фрезерный станок"], "cp1251", None),
        (["Žaga", "Łuk"], "cp1250", "cp1250"),
        (["旋盤", "フライス盤"], "utf-8", None),
    ],
)
def test_names_in_any_script(names, encoding, option, read):
    content = table(*(["A", step, name, 1] for step, name in enumerate(names))).encode(encoding)
    assert set(read("a.csv", content, encoding=option).machine_names) == set(names)


def test_steps_sort_as_numbers_and_words_keep_their_rows_order(read, caplog):
    for steps, order in (
        (["Op10", "Op9"], [2, 1]),
        (["10", "9"], [2, 1]),
        (["1.10", "1.2", "1.1"], [3, 2, 1]),
        (["20", "10a", "10"], [3, 2, 1]),
        (["Drill 12", "Drill 8"], [1, 2]),
        (["Weld", "Paint"], [1, 2]),
    ):
        rows = [["A", step, "saw", time] for time, step in enumerate(steps, start=1)]
        assert read("a.csv", table(*rows)).duration.tolist() == order
    assert caplog.text.count("the rows give their order") == 2


def test_many_instances_in_a_file_and_in_a_folder(tmp_path):
    la01 = load_instance("la01").routings
    text = "".join(
        f" ++++\n instance {name}\n ++++\n By A. Author, 10x5 (Table 3)\n"
        + FORMS["pairs.txt"](routings)
        for name, routings in (("one", FT06), ("two", la01))
    )
    (tmp_path / "many.txt").write_text(
        f"This file has 2 instances,\n pages 225-251.\n{text}+ EOF +"
    )
    (tmp_path / "README.md").write_text("no instance")
    found = load_instances(tmp_path, ReadOptions())
    assert [(one.name, one.best_known) for one in found] == [("one", 55), ("two", 666)]
    assert [load_instance(f"{tmp_path}/many.txt:{pick}").name for pick in ("TWO", 1)] == [
        "two",
        "one",
    ]
    with pytest.raises(JsspError, match=r"2 instances; pick one, such as .*many.txt:one"):
        load_instance(tmp_path / "many.txt")


def ft06_with(row, cells):
    rows = [[6, 6], *forms.pair_rows(FT06)]
    rows[row] = cells(rows[row])
    return lines(rows)


BY_NAMED_MACHINE = forms.workbook(
    Routes=[["", "1st", "2nd"], ["A", "Пила 1", "Печь 1"]],
    Times=[["", "Печь 1", "Пила 1"], ["A", 7, 5]],
)
BY_MACHINE = forms.workbook(
    Machines=[["", "O1", "O2"], ["A", 2, 1]], Times=[["", "M1", "M2"], ["A", 5, 7]]
)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", ft06_with(3, lambda c: c[:-1]), "line 4: the job is truncated"),
        ("a.txt", ft06_with(6, lambda c: c[:-2]), "line 7: the job may be truncated"),
        ("a.txt", ft06_with(2, lambda c: [*c[:-1], -4]), "line 3: the duration -4 is negative"),
        ("a.txt", ft06_with(2, lambda c: [*c[:-1], "4x"]), "line 3: the duration '4x' is not"),
        ("a.txt", ft06_with(2, lambda c: [9, *c[1:]]), "line 3: machine 9 disagrees"),
        ("a.txt", ft06_with(0, lambda c: [7, 6]), "line 1: the header says 7 jobs"),
        ("a.txt", ft06_with(0, lambda c: [3, 6]), "line 1: the header says 3 jobs"),
        ("a.txt", ft06_with(0, lambda c: [10**6, 10**3]), "line 1: .* limit of 2,000,000"),
        ("a.txt", ft06_with(1, lambda c: [*c[:-1], 2**31]), "limit of 2,147,483,647"),
        ("a.txt", "2 2\n0 1 1 1 -1 -1\n1 1 0 1\n", "line 3: the job is truncated"),
        ("a.txt", "3 3\n7 1 66\n38 1 15\n1 31 32\n", "open shop"),
        ("a.txt", "2 4\n70 1 66 3\n38 1 15 9\n", "open shop"),
        ("a.txt", "70 1 66 3\n38 1 15 9\n1 5 5 5\n", "may be durations"),
        ("a.txt", "7 1 3 0 4\n5 0 2 1 5\n", "Supported formats"),
        (
            "a.txt",
            "2 2\n1 2\n2 1\n2 1\n1 2\n",
            "read.layout=times_first .* or read.layout=machines_first",
        ),
        ("a.txt", "", "empty"),
        ("a.txt", b"\x89PNG\r\n\x1a\n\0\0" + b"x" * 99, "not text"),
        (
            "a.dzn",
            "n_jobs = 6;",
            "Supported formats",
        ),
        ("a.fjs", "1 2 2\n1 2 1 5 2 6\n", "line 2: this is a flexible job shop"),
        ("a.txt", "1 2\n2 2 1 5 2 6 1 1 4\n", "line 2: this is a flexible job shop"),
        ("a.csv", table(["A", 1, "saw", 1], ["A", "1.0", "saw", 2]), "line 3: .* listed twice"),
        ("a.csv", table(["A", 1, "saw", 1], ["A", 1, "mill", 2]), "flexible"),
        (
            "a.csv",
            table(["A", 1, "M1", 1], ["A", 2, "M2", 1], ["B", 1, "M1|M2", 2]),
            "line 4: .*flexible",
        ),
        ("a.csv", table(["A", 1, "saw", ""]), "line 2: a duration is missing"),
        ("a.csv", table(["A", 1, "", 1]), "line 2: the machine is missing"),
        ("a.csv", table(["A", 1, "saw", "1,234"]), "line 2: .*read.decimal=point"),
        ("a.csv", table(["A", 1, "saw", "1,5"], separator=","), "line 2: 5 cells"),
        ("a.csv", table(["A", 1, "saw", "nan"]), "not a number"),
        (
            "a.csv",
            table(["A", 1, 5], header=["job", "step", "duration"]),
            "no column is named machine",
        ),
        ("a.csv", table([1] * 5, header=[*HEADER, "Duration"]), "could each be the duration"),
        ("a.json", '{"data": [\n{"job": 1,', "line 2: broken JSON"),
        ("a.json", json.dumps({"jobs": 2, "data": [dict.fromkeys(HEADER, 1)]}), "disagree"),
        (
            "a.json",
            json.dumps({"duration_matrix": [[1]], "machines_matrix": [[[0, 1]]]}),
            "flexible",
        ),
        ("a.json", "[" * 10**5, "nested"),
        ("a.npy", forms.npy(np.array([{}], object)), "only numbers"),
        (
            "a.npy",
            forms.npy(np.ones((1, 2, 9, 9))).replace(b"9, 9), }      ", b"9999, 9999), }"),
            "limit",
        ),
        ("a.xlsx", forms.workbook(Machines=[[1, "#REF!"]], Times=[[3, 4]]), "'Machines', row 1"),
        ("a.csv", table(["A", 1, "NaN", 1]), "line 2: the machine is missing"),
        ("a.csv", table(["ÄÖÜ", 1, "Säge", 1]).encode() + b"\xff", "line 3: an invalid byte"),
        ("a.xlsx", BY_NAMED_MACHINE, "read.layout=by_machine"),
        (
            "a.csv",
            "Part,Order,Machine,Time\nA,2,M,4\nA,1,S,3\nB,1,M,2",
            "line 4: .*each be the job",
        ),
        ("a.csv", "Job,Op,Machine,Time,Unit\nA,1,S,30,min\nB,1,M,2,h", "line 3: .*different units"),
        ("a.csv", "0,0,0,3\n0,1,1,4\n1,0,1,2\n1,1,0,5", "A table needs the header"),
        ("a.xlsx", BY_MACHINE, "read.layout=by_machine"),
    ],
    ids=lambda value: (
        value if isinstance(value, str) and len(value) < 40 and "\n" not in value else ""
    ),
)
def test_a_broken_file_gets_its_name_line_and_cause(name, content, cause, read):
    with pytest.raises(JsspError, match=f"{name}: .*{cause}"):
        read(name, content)


@pytest.mark.parametrize(
    ("content", "layout", "first_job"),
    [
        ("2 2\n1 2\n2 1\n2 1\n1 2\n", "times_first", [(1, 1), (0, 2)]),
        ("2 2\n1 2\n2 1\n2 1\n1 2\n", "machines_first", [(0, 2), (1, 1)]),
        (ft06_with(1, lambda c: c[:2]), "pairs", [(2, 1)]),
        ("0 5\n1 3 0 2\n", "bare_pairs", [(0, 5)]),
        (BY_MACHINE, "by_machine", [(1, 7), (0, 5)]),
        (BY_NAMED_MACHINE, "by_machine", [(1, 5), (0, 7)]),
        (BY_MACHINE, "by_operation", [(1, 5), (0, 7)]),
    ],
    ids=range(7),
)
def test_the_layout_option_resolves_an_ambiguous_file(content, layout, first_job, read):
    assert read("a", content, layout=layout).routings[0] == first_job


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMS)
def test_a_mutated_file_gives_an_instance_or_a_jssp_error(name, tmp_path):
    draw = random.Random(name)
    clean = FORMS[name](FT06)
    clean = clean if isinstance(clean, bytes) else clean.encode()
    pieces = [
        b"",
        b"-",
        b"\n",
        b",",
        b" ",
        b'"',
        b"[",
        b"{}",
        b"\xff",
        b"\0",
        b"1e999",
        b"9" * 5000,
        b"null",
        "²".encode(),
    ]
    refusals = 0
    for index in range(150):
        content = bytearray(clean)
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(content) + 1)
            content[at : at + draw.choice([0, 1, 1, 5, 40, 10**6])] = draw.choice(pieces)
        path = tmp_path / f"{index}{name}"
        path.write_bytes(content)
        try:
            assert load_instances(path, ReadOptions())[0].operations > 0
        except JsspError as error:
            assert path.name in str(error)
            refusals += 1
    assert refusals > 30
