"""A random instance, written in each format among other data, is read correctly or refused."""

import json
import random
import re

import forms
import pytest
from forms import ANY_SHOP, FORMS, HEADER, lines, pair_rows, size, workbook

from jssp_exp import JsspError, load_instance

SHOPS = 60
EXTRA_NAMES = ["Setup Time", "Due date", "Qty", "Start time", "Cost", "Colour", "Wartezeit", "X"]


def random_shop(draw, is_classic):
    """Few jobs and short durations are the instances that wrong layouts fit most easily."""
    machines, longest = draw.randint(2, 6), draw.choice([3, 9, 99])
    routes = [draw.sample(range(machines), machines) for _ in range(draw.randint(2, 7))]
    if not is_classic:
        routes[1:] = [draw.choices(range(machines), k=draw.randint(1, 7)) for _ in routes[1:]]
        draw.shuffle(routes)
    return [[(machine, draw.randint(0, longest)) for machine in route] for route in routes]


def with_extra_columns(rows, draw):
    header, *body = [[*row, *[""] * (len(rows[0]) - len(row))] for row in rows]
    for name in draw.sample(EXTRA_NAMES, draw.randint(1, 3)):
        at = draw.randint(0, len(header))
        header.insert(at, name)
        for row in body:
            row.insert(at, draw.randint(0, 9))
    return [header, *body]


def long_table(shop, draw):
    rows = forms.records(shop)
    draw.shuffle(rows)
    order = draw.sample(range(4), 4)
    return with_extra_columns([[row[at] for at in order] for row in (HEADER, *rows)], draw)


def with_title(rows, draw):
    return [*draw.choice([[], [["Week", 7]], [["Plan of 3 jobs on machine 2"], []]]), *rows]


def numbers_like(matrix, draw):
    return [[draw.randint(1, 3) for _ in row] for row in matrix]


def with_extra_sheets(sheets, shop, draw):
    for name in draw.sample(EXTRA_NAMES, draw.randint(1, 2)):
        sheets[name] = forms.framed(numbers_like(forms.times(shop), draw))
    return workbook(**dict(draw.sample(list(sheets.items()), len(sheets))))


def with_extra_keys(fields, shop, draw):
    for name in draw.sample(EXTRA_NAMES, draw.randint(1, 2)):
        fields[name] = draw.choice([5, numbers_like(forms.times(shop), draw)])
    return json.dumps(dict(draw.sample(list(fields.items()), len(fields))))


def two_sheets(shop, draw):
    title = draw.choice(["Processing", "Times", "Durations", "Sheet2"])
    matrices = {"Machines": forms.machines(shop), title: forms.times(shop)}
    return with_extra_sheets({k: forms.framed(m) for k, m in matrices.items()}, shop, draw)


def records(shop, draw):
    header, *rows = long_table(shop, draw)
    return [dict(zip(header, row, strict=True)) for row in rows]


def with_due_dates(shop, draw):
    rows = pair_rows(shop)
    return [[*row, draw.randint(0, 1), sum(row[1::2]) + draw.randint(0, 50)] for row in rows]


def with_solution(shop, draw):
    steps = [(m, job) for job, routing in enumerate(shop) for m, _ in routing]
    orders = [[job for m, job in steps if m == machine] for machine in range(size(shop)[1])]
    return [*draw.choice([[], [[55]], [["Solution:"]]]), *orders]


def bare_records(shop):
    return [[j, step, *pair] for j, routing in enumerate(shop) for step, pair in enumerate(routing)]


# Each of these holds something that is not the instance's, so reading it must warn.
AMID_OTHER_DATA = {
    "long.csv": lambda r, d: lines(with_title(long_table(r, d), d), d.choice(",;\t|")),
    "spaced.txt": lambda r, d: lines(with_title(long_table(r, d), d)),
    "aligned.txt": lambda r, d: forms.aligned(long_table(r, d)),
    "wide.csv": lambda r, d: lines(with_extra_columns(forms.wide(r), d), ";"),
    "totals.csv": lambda r, d: lines([HEADER, *forms.records(r), ["Total", "", "", 99]], ","),
    "long.xlsx": lambda r, d: with_extra_sheets({"Plan": with_title(long_table(r, d), d)}, r, d),
    "sheets.xlsx": two_sheets,
    "pairs.xlsx": lambda r, d: with_extra_sheets({"Shop": [size(r), *pair_rows(r)]}, r, d),
    "records.json": lambda r, d: with_extra_keys({"data": records(r, d)}, r, d),
    "lists.json": lambda r, d: with_extra_keys({"jobs": r}, r, d),
    "matrices.json": lambda r, d: with_extra_keys(
        {"machines": forms.machines(r), "durations": forms.times(r)}, r, d
    ),
    "long_header.txt": lambda r, d: lines([[*size(r), *d.choices(range(4), k=2)], *pair_rows(r)]),
    "solution.txt": lambda r, d: lines([size(r), *pair_rows(r), *with_solution(r, d)]),
    "due_dates.txt": lambda r, d: lines([size(r), *with_due_dates(r, d)]),
    "bare_due_dates.txt": lambda r, d: lines(with_due_dates(r, d)),
}
WITHOUT_KNOWN_HEADINGS = {
    "foreign.txt": lambda r, d: lines([["工件", "工序", "机器", "时间"], *bare_records(r)], "\t"),
    "foreign_wide.txt": lambda r, d: lines(forms.wide(r, "Platz{}", "Std{}")),
    "headless.txt": lambda r, d: lines(d.sample(rows := bare_records(r), len(rows))),
    "headless.csv": lambda r, d: lines(bare_records(r), ","),
    "ragged_matrices.txt": lambda r, d: lines([size(r), *forms.times(r), *forms.machines(r)]),
    "bare_ragged.txt": lambda r, d: lines(pair_rows(r)),
}
PLAIN = {f"plain_{name}": lambda r, d, name=name: FORMS[name](r) for name in FORMS}
WRITERS = AMID_OTHER_DATA | WITHOUT_KNOWN_HEADINGS | PLAIN
# In unequal jobs, nothing tells a release and a due date from one more operation.
ONLY_CLASSIC = {
    "due_dates.txt",
    "bare_due_dates.txt",
    *(f"plain_{n}" for n in FORMS.keys() - ANY_SHOP),
}
ALWAYS_REFUSED = {
    "foreign.txt",
    "headless.txt",
    "headless.csv",
    "due_dates.txt",
    "bare_due_dates.txt",
}


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_the_instance_is_read_or_refused_with_working_advice(name, saved, caplog):
    draw = random.Random(name)
    shops = SHOPS // 3 if name.endswith("xlsx") else SHOPS
    read = 0
    for index in range(shops):
        shop = random_shop(draw, is_classic=name in ONLY_CLASSIC or index % 2)
        path = saved(name, WRITERS[name](shop, draw))
        caplog.clear()
        try:
            found = load_instance(path)
            if name == "long_header.txt" and "is a header, confirm" in caplog.text:
                # Counts and tiny extras are also a job, as the first release read them.
                found = load_instance(path, layout=re.findall(r"layout=(\w+)", caplog.text)[0])
            assert found.routings == shop, path.read_bytes()
        except JsspError as refusal:
            for layout in re.findall(r"read\.layout=(\w+)", str(refusal)):
                assert load_instance(path, layout=layout).operations > 0
        else:
            read += 1
            assert caplog.text or name not in AMID_OTHER_DATA
    assert read >= (0.7 * shops if name in PLAIN else name not in ALWAYS_REFUSED)
