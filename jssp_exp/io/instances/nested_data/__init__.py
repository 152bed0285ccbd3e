"""Lists and mappings: JSON, Python literals, OPL and MiniZinc data, or a program's own.

    jobs_data = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]
    {"machines": [[0, 1], [1, 0]], "durations": [[3, 2], [4, 1]]}
    [{"job": "A", "machine": "Saw", "duration": 3}, ...]
    {"A": {"Saw": 3, "Weld": 2}, "B": {"Weld": 4, "Saw": 1}}
    job = [| 0,3, 1,2 | 1,4, 0,1 |];

Jobs stand in a list or by name, at any depth, and a file may hold several shops.
"""

import re
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import both_orders
from jssp_exp.io.instances.common.number_blocks import read_rows
from jssp_exp.io.instances.common.shop_table import is_shop_header, lacking_shop_columns, read_table
from jssp_exp.io.instances.nested_data.job_lists import read_jobs
from jssp_exp.io.instances.nested_data.keyed_operations import keyed_operations
from jssp_exp.io.instances.nested_data.matrices import Found, guessed_matrices, titled_matrices
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.headings import (
    find_columns,
    is_beside_the_shop,
    is_no_name,
    names_a_matrix,
    note_left_out,
    plain_name,
)
from jssp_exp.io.parse.literals import JOB_COUNT, MACHINE_COUNT
from jssp_exp.io.parse.names import listed
from jssp_exp.io.parse.nested_values import are_pairs, is_matrix, matrix_rows, records_table
from jssp_exp.io.parse.numbers import whole_number
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import FLEXIBLE, Mismatch, UnknownForm
from jssp_exp.problem.instance import check_size

_HOLDS_JOBS = re.compile(r"jobs(data|list)?|data|ops|operations|tasks|routings|orders")


def read(document: Document) -> list[Draft] | Mismatch:
    value, source = document.data, document.source
    if value is None:
        return Mismatch()
    if _are_routings(document) and not source.options.layout:
        source = replace(source, options=replace(source.options, layout="pairs"))
    try:
        drafts = _drafts(value, None, source) or _drafts(value, None, source, may_guess=True)
        if not drafts and (keyed := keyed_operations(value, source)):
            drafts = [keyed]
    except RecursionError as error:
        raise JsspError("the data is nested too deeply") from error
    if not drafts and is_matrix(value) and any(len(row) > 2 for row in value):
        return [read_rows(matrix_rows(value, "row {}"), source)]
    if not drafts:
        raise _nothing_found(value, source)
    are_jobs = all(len(draft.lengths) == 1 for draft in drafts)
    if len(drafts) > 1 and (are_jobs or all(draft.machines_in_use == 1 for draft in drafts)):
        kind = "job" if are_jobs else "machine"
        raise JsspError(
            f"the data has {len(drafts)} parts of one {kind} each, which may be one shop; list "
            "all operations together, or give each instance a file"
        )
    return drafts


def _are_routings(document: Document) -> bool:
    """A program's routings are (machine, duration) by definition, so nothing is in doubt."""
    jobs = document.data
    if document.text or not isinstance(jobs, list) or not all(map(are_pairs, jobs)):
        return False
    return not (len(jobs) == 2 and isinstance(document.value[0], np.ndarray))  # or two matrices


def _nothing_found(value: Any, source: Source) -> JsspError:
    inner = value
    while isinstance(inner, list | dict) and inner:
        parts = list(inner.values() if isinstance(inner, dict) else inner)
        deeper = [part for part in parts if isinstance(part, list | dict) and part]
        is_record = not deeper and isinstance(inner, dict) and inner is not value
        if is_record and not is_shop_header(list(inner), source):
            return lacking_shop_columns(Row("the innermost record", list(inner)), source, True)
        inner = max(deeper, key=len, default=None)
    keys = f" under the keys {listed(value)}" if isinstance(value, dict) and value else ""
    return UnknownForm(
        f"no jobs were found{keys}: a job is a list of (machine, duration) pairs or of records"
    )


def _drafts(value: Any, name: str | None, source: Source, may_guess: bool = False) -> list[Draft]:
    """A guess is made only in a file where no key says what it holds."""
    if isinstance(value, dict):
        return _in_mapping(value, name, source, may_guess)
    if not isinstance(value, list) or not value:
        return []
    if draft := _in_list(value, source):
        draft.name = name
        return [draft]
    if all(isinstance(job, list) and job and all(map(are_pairs, job)) for job in value):
        raise JsspError(f"each operation is a list of pairs: {FLEXIBLE}")
    found = [
        _drafts(item, None, source, may_guess) for item in value if isinstance(item, list | dict)
    ]
    if any(found) and not all(found):
        source.doubts.append(f"left out: {found.count([])} of a list's {len(value)} items")
    return list(chain.from_iterable(found))


def _in_list(items: list[Any], source: Source) -> Draft | None:
    if _are_records(items, source):
        return read_table(records_table(items, source), source)
    if draft := read_jobs(items, None, source):
        return draft
    if len(items) == 2 and all(is_matrix(m) and not isinstance(m[0][0], list) for m in items):
        one, other = (matrix_rows(m, f"row {{}} of matrix {n}") for n, m in enumerate(items, 1))
        return one_layout(both_orders(one, other), source, has_header=False)[1]
    return None


def _are_records(items: list[Any], source: Source) -> bool:
    """Whether each item is one row of a table, and not a job with its operations."""
    if not isinstance(first := items[0], dict):
        return False
    columns = find_columns(list(first), source)
    values = list(first.values())
    has_list = any(
        isinstance(values[i], list) and len(values[i]) > 1 for i in columns.get("duration", [])
    )
    has_depth = any(
        isinstance(inner, list | dict)
        for value in values
        if isinstance(value, list | dict)
        for inner in (value.values() if isinstance(value, dict) else value[:1])
    )
    return (
        not has_list and not has_depth and (len(columns) > 1 or is_shop_header(list(first), source))
    )


def _in_mapping(
    fields: dict[str, Any], name: str | None, source: Source, may_guess: bool
) -> list[Draft]:
    plain = {plain_name(key): item for key, item in fields.items()}
    own_name = plain.get("name", plain.get("instance"))
    name = own_name if isinstance(own_name, str) else name
    parts = {key: item for key, item in fields.items() if isinstance(item, list | dict) and item}
    finders = [guessed_matrices] if may_guess else [titled_matrices, _columns, _jobs_by_name]
    whole = next(filter(None, (find(parts, source) for find in finders)), None)
    if whole:
        drafts, used = [whole[0]], whole[1]
    else:
        found = {key: _drafts(parts[key], key, source, may_guess) for key in _searched(parts)}
        used = [key for key in found if found[key]]
        drafts = list(chain.from_iterable(found.values()))
    if len(drafts) == 1:
        if whole or isinstance(parts[used[0]], list) or isinstance(own_name, str):
            drafts[0].name = name
        used += _checked_counts(fields, drafts[0], may_guess)
    if drafts:
        data = [key for key, item in fields.items() if key in parts or type(item) in (int, Decimal)]
        note_left_out("key", [key for key in data if key not in used], source)
    return drafts


def _searched(parts: dict[str, Any]) -> list[str]:
    """Beside a key that says that it holds the jobs, other lists of bare numbers are no shop."""
    keys = [key for key in parts if not is_beside_the_shop(key)]
    telling = [key for key in keys if _HOLDS_JOBS.fullmatch(plain_name(key))]
    return [key for key in keys if key in telling or not (telling and is_matrix(parts[key]))]


def _columns(parts: dict[str, Any], source: Source) -> Found | None:
    """A table as pandas writes it: a list, or a mapping from the index, for each column."""
    if not is_shop_header(list(parts), source):
        return None
    columns = [c if isinstance(c, dict) else dict(enumerate(c)) for c in parts.values()]
    first = next(iter(columns[0].values()))
    if isinstance(first, list | dict) or any(c.keys() != columns[0].keys() for c in columns):
        return None
    records = [dict(zip(parts, (c[row] for c in columns), strict=True)) for row in columns[0]]
    return read_table(records_table(records, source), source), list(parts)


def _jobs_by_name(parts: dict[str, Any], source: Source) -> Found | None:
    names = [key for key in parts if not is_no_name(key)]
    if not names or any(_HOLDS_JOBS.fullmatch(plain_name(name)) for name in names):
        return None
    if any(names_a_matrix(name) for name in names):
        return None  # one of two matrices, whose rows of two would pass for pairs
    draft = read_jobs([parts[name] for name in names], names, source)
    return (draft, names) if draft else None


def _checked_counts(fields: dict[str, Any], draft: Draft, is_guessed: bool) -> list[str]:
    """The keys that count the jobs and the machines. A guess must also agree with n and m."""
    jobs, machines = len(draft.lengths), len(draft.machine_names)
    keys = []
    for key, item in fields.items():
        name = {"n": "jobs", "m": "machines"}.get(key, key) if is_guessed else key
        counts_jobs = bool(JOB_COUNT.fullmatch(plain_name(name)))
        is_count = counts_jobs or MACHINE_COUNT.fullmatch(plain_name(name))
        if (
            is_count
            and not isinstance(item, list | dict)
            and (count := whole_number(item)) is not None
        ):
            check_size(count, "jobs" if counts_jobs else "machines")
            if count != jobs if counts_jobs else 0 < count < machines:
                raise JsspError(
                    f"{key} is {count}, but that and the operations disagree: they have {jobs} "
                    f"jobs on {machines} machines"
                )
            keys.append(key)
    return keys
