"""Writers of every form that is read. Each takes routings and returns a file's content."""

import io
import json

import numpy as np
import openpyxl


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def size(routings):
    return [len(routings), 1 + max(machine for routing in routings for machine, _ in routing)]


def pair_rows(routings, first=0):
    return [
        [n for machine, time in routing for n in (machine + first, time)] for routing in routings
    ]


def times(routings):
    return [[time for _, time in routing] for routing in routings]


def machines(routings, first=1):
    return [[machine + first for machine, _ in routing] for routing in routings]


def records(routings):
    return [
        [f"J{job}", step, f"M{machine}", time]
        for job, routing in enumerate(routings)
        for step, (machine, time) in enumerate(routing)
    ]


HEADER = ["Job", "Operation", "Machine", "Processing Time"]


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


def framed(matrix):
    heading = ["", *(f"O{step}" for step in range(max(map(len, matrix))))]
    return [heading, *([f"J{job}", *row] for job, row in enumerate(matrix))]


def npy(array):
    np.save(content := io.BytesIO(), array, allow_pickle=True)
    return content.getvalue()


def fjs_row(routing):
    return [len(routing), *(n for machine, time in routing for n in (1, machine + 1, time))]


ANY_SHOP = {
    "pairs.txt": lambda r: "# a comment\n" + lines([size(r), *pair_rows(r)]),
    "from_one": lambda r: "7\nSome prose, 6x6 (1963)\n" + lines([size(r), *pair_rows(r, 1)], "\t"),
    "ended.txt": lambda r: lines([size(r), *([*row, -1, -1] for row in pair_rows(r))]),
    "single.fjs": lambda r: lines([[*size(r), 1], *map(fjs_row, r)]),
    "long.csv": lambda r: lines([HEADER, *records(r)], ","),
    "turned.tsv": lambda r: lines([row[::-1] for row in (HEADER, *records(r)[::-1])], "\t"),
    "long.xlsx": lambda r: workbook(Notes=[["hello"]], Plan=[["Week 7"], [], HEADER, *records(r)]),
    "sheets.xlsx": lambda r: workbook(Machines=framed(machines(r)), Times=framed(times(r))),
    "records.json": lambda r: json.dumps(
        {"data": [dict(zip(HEADER, x, strict=True)) for x in records(r)]}
    ),
    "matrices.json": lambda r: json.dumps(
        {"duration_matrix": times(r), "machines_matrix": machines(r, 0)}
    ),
}
CLASSIC_SHOP = {
    "bare.txt": lambda r: lines(pair_rows(r)),
    "two.txt": lambda r: lines([size(r), *times(r), *machines(r)]),
    "bare_two.txt": lambda r: lines([*machines(r, 0), [], *times(r)]),
    "taillard.txt": lambda r: (
        "Nb of jobs, Nb of Machines, Time seed\n"
        + lines(
            [
                [*size(r), 840612802, 398197754, 1231, 1005],
                ["Times"],
                *times(r),
                ["Machines"],
                *machines(r),
            ]
        )
    ),
    "batch.npy": lambda r: npy(np.array([[times(r), machines(r)]])),
    "plain_sheets.xlsx": lambda r: workbook(One=times(r), Two=machines(r)),
}
FORMS = ANY_SHOP | CLASSIC_SHOP
TEXT_FORMS = [name for name in FORMS if not name.endswith((".xlsx", ".npy"))]
