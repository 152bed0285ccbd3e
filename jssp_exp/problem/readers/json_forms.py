"""JSON: one record for each operation, or job-shop-lib's matrices."""

import json
from decimal import Decimal, DecimalException
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import check_size
from jssp_exp.problem.readers import layouts
from jssp_exp.problem.readers.columns import find_columns, plain_name, unmodelled
from jssp_exp.problem.readers.draft import FLEXIBLE, Draft, Row, Source, tidy
from jssp_exp.problem.readers.numbers import whole_number
from jssp_exp.problem.readers.options import FORMS
from jssp_exp.problem.readers.tables import explain_near_header, has_header, read_table

_DURATION_KEYS = ("durationmatrix", "durationsmatrix", "durations", "processingtimes", "times")
_MACHINE_KEYS = ("machinesmatrix", "machinematrix", "machines")


def read_json(text: str, source: Source) -> list[Draft]:
    try:
        drafts = _drafts(_parsed(text, source), None, source)
    except json.JSONDecodeError as error:
        raise JsspError(f"line {error.lineno}: broken JSON: {error.msg}") from error
    except (RecursionError, DecimalException) as error:
        raise JsspError("the JSON is nested too deeply, or has a number too large") from error
    if not drafts:
        raise JsspError(f"no instance was found in the JSON. {FORMS}")
    return drafts


def _parsed(text: str, source: Source) -> Any:
    decoder = json.JSONDecoder(parse_float=Decimal, parse_int=Decimal, object_pairs_hook=_object)
    if source.suffix == ".jsonl":
        text = "[" + "\n".join(f"{line}," if line.strip() else "" for line in text.split("\n"))
        text = text.rstrip().removesuffix(",") + "]"
    return decoder.decode(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found:
            raise JsspError(f"the key '{key}' is listed twice in one object")
        found[key] = value
    return found


def _drafts(value: Any, name: str | None, source: Source) -> list[Draft]:
    if isinstance(value, list):
        if _are_records(value):
            return [_from_records(value, name, source)]
        return [draft for item in value for draft in _drafts(item, None, source)]
    if not isinstance(value, dict):
        return []
    fields = {plain_name(key): item for key, item in value.items()}
    own_name = fields.get("name", fields.get("instance"))
    name = own_name if isinstance(own_name, str) else name
    durations, machines = _matrix(value, _DURATION_KEYS), _matrix(value, _MACHINE_KEYS)
    tables = [item for item in value.values() if isinstance(item, list) and _are_records(item)]
    if durations and machines:
        draft = layouts.matrices(durations, [_one_each(row) for row in machines], None)
        draft.name = name
    elif len(tables) == 1:
        draft = _from_records(tables[0], name, source)
    else:
        return [draft for key, item in value.items() for draft in _drafts(item, key, source)]
    _check_counts(fields, draft)
    if ignored := unmodelled([key for key, item in value.items() if item]):
        source.doubts.append(f"a job shop has no {', '.join(ignored)}, so this is ignored")
    return [draft]


def _matrix(fields: dict[str, Any], names: tuple[str, ...]) -> list[Row]:
    for key, rows in fields.items():
        is_matrix = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
        if is_matrix and plain_name(key) in names:
            return [Row(f"row {n} of {key}", cells) for n, cells in enumerate(rows, start=1)]
    return []


def _one_each(row: Row) -> Row:
    """job-shop-lib may list an operation's machines."""
    if any(isinstance(cell, list) and len(cell) > 1 for cell in row.cells):
        raise row.error(FLEXIBLE)
    return Row(row.where, [c[0] if isinstance(c, list) and c else c for c in row.cells])


def _are_records(items: list[Any]) -> bool:
    if not items or not isinstance(items[0], dict):
        return False
    is_flat = not any(
        isinstance(v, list) and v and isinstance(v[0], list | dict) for v in items[0].values()
    )
    return is_flat and len(find_columns(Row("", list(items[0])))) >= 2


def _from_records(records: list[Any], name: str | None, source: Source) -> Draft:
    check_size(len(records))
    places = [f"record {number}" for number in range(1, len(records) + 1)]
    for place, record in zip(places, records, strict=True):
        if not isinstance(record, dict):
            raise JsspError(f"{place}: this is no object")
    keys = Row("record 1", list(dict.fromkeys(key for one in records[:100] for key in one)))
    if not has_header([keys]):
        explain_near_header([keys])
    used = [keys.cells[index] for indexes in find_columns(keys).values() for index in indexes]
    header = Row(keys.where, [*used, *unmodelled(list(keys.cells))])
    rows = [
        _one_each(Row(place, [record.get(key) for key in used]))
        for place, record in zip(places, records, strict=True)
    ]
    for row in rows:
        if any(isinstance(cell, dict | list | bool) for cell in row.cells):
            raise row.error("a field holds neither a name nor a number")
    rows = [
        Row(row.where, [tidy(c) if isinstance(c, str) else c for c in row.cells]) for row in rows
    ]
    draft = read_table([header, *rows], source)
    draft.name = name
    return draft


def _check_counts(fields: dict[str, Any], draft: Draft) -> None:
    jobs, machines = (whole_number(fields.get(key)) for key in ("jobs", "machines"))
    check_size(jobs or 0, "jobs")
    if jobs not in (None, len(draft.lengths)) or (machines or 2**62) < len(draft.machine_names):
        raise JsspError(
            f"the counts of jobs and machines disagree with the operations, which have "
            f"{len(draft.lengths)} jobs on {len(draft.machine_names)} machines"
        )
