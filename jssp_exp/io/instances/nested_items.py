"""Recognizes the values in nested data that hold one job's routing, or a whole instance.

A routing is a job's operations in order. Each is a (machine, duration) pair, or a record, which is
a dict with such keys. "Other data" is not part of an instance, such as due dates or a schedule.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import FLEXIBLE
from jssp_exp.io.instances import nested_matrices
from jssp_exp.io.instances.choose import both_orders, choose_layout
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.tables import is_instance_header, read_table
from jssp_exp.io.parse.headings import (
    find_columns,
    is_other_data,
    matrix_titles,
    means,
    mentions_other_data,
)
from jssp_exp.io.parse.names import normalize
from jssp_exp.io.parse.nested import (
    KeyPath,
    containers_in,
    flatten,
    is_container,
    is_matrix,
    is_pair_list,
    matrix_rows,
    records_table,
    transpose_columns,
)
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.source import Source


class Routing(NamedTuple):
    """Holds the operations of one job, as pairs or as records."""

    operations: list[Any]
    entries: Sequence[str] = ()  # These keys hold them, if they are only part of a dict.


class WholeInstance(NamedTuple):
    """Holds the parser for a whole instance. It is called only if the value is not within a job."""

    parse: Callable[[], ParsedInstance]
    entries: Sequence[str] = ()


Item = Routing | WholeInstance


def find_items(data: Any, source: Source, may_guess: bool) -> dict[KeyPath, Item]:
    """Return the items by path. With `may_guess`, find matrices whose keys are not recognized."""
    recognize = _guess if may_guess else _recognize
    return dict(flatten(data, partial(recognize, source), _keys_to_search))


def job_names_in(operations: list[Any], source: Source) -> set[str]:
    """Return the distinct job names that the records of operations carry."""
    first = operations[0]
    columns = find_columns(list(first), source) if isinstance(first, dict) else {}
    if "job" not in columns:
        return set()
    key = list(first)[columns["job"][0]]
    return {normalize(one.get(key)) for one in operations if isinstance(one, dict)}


def is_in_other_data(path: KeyPath) -> bool:
    return any(isinstance(key, str) and mentions_other_data(key) for key in path)


def _keys_to_search(mapping: dict[str, Any]) -> list[str]:
    """Return the keys to search, without other data or matrices beside a key such as "jobs"."""
    keys = [key for key in containers_in(mapping) if not is_other_data(key)]
    lists = [key for key in keys if means(key, "job list")]
    return [key for key in keys if key in lists or not (lists and is_matrix(mapping[key]))]


def _guess(source: Source, path: KeyPath, value: Any) -> Item | None:
    if not isinstance(value, dict) or is_in_other_data(path):
        return None
    found = nested_matrices.guess(containers_in(value), source)
    return WholeInstance(*found) if found else None


def _recognize(source: Source, path: KeyPath, value: Any) -> Item | None:
    if not is_container(value) or not value:
        return None
    if isinstance(value, dict):
        return _recognize_mapping(source, path, value)
    if is_pair_list(value):
        return Routing(value)
    if isinstance(value[0], dict):
        return _recognize_records(source, path, value)
    are_matrices = len(value) == 2 and all(map(nested_matrices.is_flat_matrix, value))
    if are_matrices and not all(map(is_pair_list, value)):
        parsers = both_orders(matrix_rows(value[0], "matrix 1"), matrix_rows(value[1], "matrix 2"))
        return WholeInstance(partial(choose_layout, parsers, source, has_header=False))
    if all(isinstance(job, list) and job and all(map(is_pair_list, job)) for job in value):
        return WholeInstance(_refuse_alternatives)
    return None


def _refuse_alternatives() -> ParsedInstance:
    raise JsspError(f"each operation is a list of pairs: {FLEXIBLE}")


def _recognize_mapping(source: Source, path: KeyPath, mapping: dict[str, Any]) -> Item | None:
    """Recognize two matrices, the columns of a table, operations by name, or parallel lists."""
    entries = containers_in(mapping)
    if matrices := nested_matrices.find_titled(entries, source):
        return WholeInstance(*matrices)
    are_columns = len(entries) > 2 and is_instance_header(list(entries), source)
    records = transpose_columns(entries) if are_columns else []
    if records and not is_container(next(iter(records[0].values()))):
        found = _recognize_records(source, path, records)
        return found and found._replace(entries=list(entries))
    if records := _operations_by_name(source, path, mapping):
        return _recognize_records(source, path, records)
    return _recognize_parallel_lists(source, entries) if path else None


def _operations_by_name(source: Source, path: KeyPath, mapping: dict[str, Any]) -> list[Any]:
    """Return the values if they are operations, each with its key as the operation's name."""
    first = next(iter(mapping.values()))
    columns = find_columns(list(first), source) if path and isinstance(first, dict) else {}
    if not columns.keys() >= {"machine", "duration"} or any(means(k, "job list") for k in mapping):
        return []
    duration = list(first)[columns["duration"][0]]
    records = {key: record for key, record in mapping.items() if isinstance(record, dict)}
    if any(is_container(record.get(duration)) for record in records.values()):
        return []
    if "operation" in columns or len(records) < len(mapping):
        return list(mapping.values())
    heading = dict(source.options.columns).get("operation", "operation")
    return [{heading: key} | record for key, record in records.items()]


def _recognize_parallel_lists(source: Source, entries: dict[str, Any]) -> Routing | None:
    """Recognize a job with a list of machines, and durations in a list or by machine."""
    entries = {key: item for key, item in entries.items() if not mentions_other_data(key)}
    lengths = {key: len(item) for key, item in entries.items() if _is_series(item)}
    others = entries.keys() - lengths
    if any(means(key, "job list") or is_pair_list(entries[key]) for key in others):
        return None
    titles = matrix_titles(lengths, source.tentative())
    if not titles or not isinstance(route := entries[titles[1]], list):
        return None
    times = nested_matrices.in_routing_order(entries[titles[0]], route)
    if len(times) != len(route):
        raise JsspError(f"a job has {len(route)} machines and {len(times)} durations")
    return Routing([list(pair) for pair in zip(route, times, strict=True)], titles)


def _is_series(value: Any) -> bool:
    is_mapping = isinstance(value, dict)
    return all(map(looks_numeric, value.values())) if is_mapping else not _is_nested(value)


def _is_nested(value: Any) -> bool:
    return any(map(is_container, value.values() if isinstance(value, dict) else value[:1]))


def _recognize_records(source: Source, path: KeyPath, records: list[Any]) -> Item | None:
    """Classify records as one job's routing or a whole instance, or return None for neither."""
    first = records[0]
    columns = find_columns(list(first), source)
    durations = [list(first.values())[index] for index in columns.get("duration", [])]
    deep = [key for key, item in containers_in(first).items() if _is_nested(item)]
    holds_jobs = any(not path or means(key, "job list") for key in deep)
    table = WholeInstance(lambda: read_table(records_table(records, source), source))
    if "machine" in columns and durations and not is_container(durations[0]) and not holds_jobs:
        return Routing(records) if len(job_names_in(records, source)) <= 1 else table
    if deep or any(isinstance(one, list) and len(one) > 1 for one in durations):
        return None
    return table if len(columns) > 1 or is_instance_header(list(first), source) else None
