"""Writers of every instance format. Each takes routings and returns a file's content."""

import io
import json
import zipfile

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


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def framed(matrix):
    heading = ["", *(f"O{step}" for step in range(max(map(len, matrix))))]
    return [heading, *([f"J{job}", *row] for job, row in enumerate(matrix))]


def npy(array):
    np.save(content := io.BytesIO(), array, allow_pickle=True)
    return content.getvalue()


def fjs_row(routing):
    return [len(routing), *(n for machine, time in routing for n in (1, machine + 1, time))]


def wide(routings, machine="Machine {}", time="Time {}"):
    steps = range(1, 1 + max(map(len, routings)))
    header = ["Job", *(name.format(step) for step in steps for name in (machine, time))]
    return [header, *([job, *row] for job, row in enumerate(pair_rows(routings)))]


def aligned(rows):
    return lines([[str(cell).ljust(16) for cell in row] for row in rows])


def markdown(rows):
    return lines([["", *row, ""] for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])], "|")


def operations(routing):
    return [{"machine": machine, "duration": time} for machine, time in routing]


def by_name(jobs):
    return {f"J{number}": job for number, job in enumerate(jobs)}


def python(routings):
    jobs = "".join(f"        {job},  # Job{number}\n" for number, job in enumerate(routings))
    return (
        f"import x\n\ndef main():\n    jobs_data = [  # task\n{jobs}    ]\n    n = len(jobs_data)\n"
    )


def opl(routings):
    jobs = "".join(f"[{' '.join(f'<{m},{t}>' for m, t in job)}],\n" for job in routings)
    return (
        "/* a shop */ nbJobs = {};\nnbMchs = {};\n".format(*size(routings)) + f"Ops = [\n{jobs}];"
    )


def dzn_matrix(rows):
    return "[|" + "\n|".join(", ".join(map(str, row)) for row in rows) + "|]"


def dzn_array(rows):
    return f"array2d(JOB, TASK, {[cell for row in rows for cell in row]})"


ANY_SHOP = {
    "spaced.txt": lambda r: lines([HEADER, *records(r)]),
    "aligned.txt": lambda r: aligned([HEADER, ["-" * 9] * 4, *records(r)]),
    "table.md": lambda r: markdown([HEADER, *records(r)]),
    "wide.csv": lambda r: lines(wide(r), ","),
    "wide_short.tsv": lambda r: lines(wide(r, "M{}", "T{}"), "\t"),
    "wide.txt": lambda r: lines(wide(r, "machine", "dur")),
    "wide.xlsx": lambda r: workbook(Plan=wide(r, "Op{} machine", "Op{} time")),
    "pairs.xlsx": lambda r: workbook(Sheet1=[size(r), *pair_rows(r)]),
    "numbered.txt": lambda r: lines([size(r), *([j, *x] for j, x in enumerate(pair_rows(r), 1))]),
    "labelled.txt": lambda r: lines([f"Job {j}:", *x] for j, x in enumerate(pair_rows(r))),
    "optimum.txt": lambda r: lines([size(r), *pair_rows(r), [930]]),
    "lists.json": json.dumps,
    "named_lists.json": lambda r: json.dumps({"name": "x", "jobs": by_name(r)}),
    "nested.json": lambda r: json.dumps(
        {"jobs": [{"id": j, "tasks": operations(job)} for j, job in enumerate(r)]}
    ),
    "named.json": lambda r: json.dumps(by_name(map(operations, r))),
    "job_matrices.json": lambda r: json.dumps(
        [{"machines": m, "times": t} for m, t in zip(machines(r), times(r), strict=True)]
    ),
    "columns.json": lambda r: json.dumps(
        dict(zip(HEADER, zip(*records(r), strict=True), strict=True))
    ),
    "script.py": python,
    "opl.dat": opl,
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
    "rows.dzn": lambda r: f"% shop\nmc = {dzn_matrix(machines(r))};\nd = {dzn_matrix(times(r))};",
    "arrays.dzn": lambda r: (
        f"n_jobs = {len(r)}; job_task_machine = {dzn_array(machines(r, 0))};\n"
        f"job_task_duration = {dzn_array(times(r))};"
    ),
    "long_header.txt": lambda r: lines([[*size(r), 1231, 1005, 7], *pair_rows(r)]),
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
