"""Reads (machine, duration) pairs, and matrices of machines and durations, from nested data.

`entries` are the items of one dict. A matrix is identified by its key, or else by its content: in a
classic instance, every job visits every machine once.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.instances import choose
from jssp_exp.io.instances.number_rows import row_parsers
from jssp_exp.io.instances.parsed import ParsedInstance, from_machine_names, from_machine_numbers
from jssp_exp.io.parse.cells import Column, Row
from jssp_exp.io.parse.headings import matrix_titles, means, mentions_other_data, role_rank
from jssp_exp.io.parse.names import join_names, normalize
from jssp_exp.io.parse.nested import is_container, is_matrix, matrix_rows, row_of
from jssp_exp.io.parse.numbers import looks_numeric
from jssp_exp.io.parse.source import Source
from jssp_exp.words import natural_key

# A match is a parser and the keys that it reads.
Match = tuple[Callable[[], ParsedInstance], Sequence[str]]


def is_flat_matrix(value: Any) -> bool:
    return is_matrix(value) and not any(map(is_container, value[0]))


def in_routing_order(times: Any, route: list[Any]) -> list[Any]:
    """Return a job's durations, which may be a mapping by machine, in routing order."""
    return [times.get(str(machine)) for machine in route] if isinstance(times, dict) else times


def _combine(routes: Sequence[Row], times: Sequence[Row], source: Source) -> ParsedInstance:
    if all(looks_numeric(cell) or cell == "" for cell in Column.of_rows(routes).values):
        return from_machine_numbers(routes, times)
    return from_machine_names(routes, times, source)


def read_pairs(jobs: list[list[Any]], names: list[str], source: Source) -> ParsedInstance:
    """Read pairs as (machine, duration), and refuse them if another layout fits better."""
    order = sorted(range(len(names)), key=lambda i: natural_key(names[i])) or range(len(jobs))
    routes, times = [], []
    for index in order:
        location = f"job {names[index] if names else index}"
        if any(not isinstance(pair, list) or len(pair) != 2 for pair in jobs[index]):
            raise JsspError(f"{location}: an operation is not a pair of machine and duration")
        machines, durations = zip(*jobs[index], strict=True)
        routes.append(row_of(location, machines))
        times.append(row_of(location, durations))
    parsers: choose.Parsers = {
        "pairs": partial(_combine, routes, times, source),
        "reversed_pairs": partial(_combine, times, routes, source),
    }
    if len(jobs) == 2:  # These may be two matrices with two columns.
        parsers |= choose.both_orders(matrix_rows(jobs[0]), matrix_rows(jobs[1]))
    layout = source.options.layout if source.options.layout in parsers else None
    parsed = choose.parse_as(layout or "pairs", parsers)
    if not layout and not parsed.is_classic:
        better = []
        for other in choose.all_that_fit(parsers).values():
            with suppress(JsspError):
                other.ticks(source)
                if other.is_classic or (parsed.has_idle_machines and not other.has_idle_machines):
                    better.append(other)
        if better:
            raise choose.ambiguous([parsed, *better], source)
        choose.check_machines_in_use(parsed, source)
    if names and parsed.layout not in choose.MATRIX_LAYOUTS:
        parsed.job_names = tuple(names[index] for index in order)
    return parsed


def find_titled(entries: dict[str, Any], source: Source) -> Match | None:
    """Find two matrices whose keys say that they hold the durations and the machines."""
    shapes = {key: list(map(len, rows)) for key, rows in entries.items() if is_matrix(rows)}
    titles = matrix_titles(shapes, source)
    return (partial(_read_matrices, entries, *titles, source), titles) if titles else None


def guess(entries: dict[str, Any], source: Source) -> Match | None:
    """Find two matrices with named rows or with unknown keys, or one matrix of pairs."""
    named = [heading for _, heading in source.options.columns]
    entries = {key: entries[key] for key in entries if key in named or not mentions_other_data(key)}
    by_name = {
        key: sorted(rows)
        for key, rows in entries.items()
        if isinstance(rows, dict) and all(map(is_container, rows.values()))
    }
    titles = matrix_titles(by_name, source)
    shapes = {key: list(map(len, rows)) for key, rows in entries.items() if is_flat_matrix(rows)}
    same_shape = [key for key in shapes if list(shapes.values()).count(shapes[key]) > 1]
    if titles := titles or (
        _titles_by_content(entries, same_shape, source) if same_shape else None
    ):
        return partial(_read_matrices, entries, *titles, source), titles
    wide = [key for key in shapes if max(shapes[key]) > 2 and not means(key, "matrix")]
    if len(wide) != 1:
        return None
    return partial(_read_flat_pairs, matrix_rows(entries[wide[0]], wide[0]), source), wide


def _read_matrices(
    entries: dict[str, Any], times: str, routes: str, source: Source
) -> ParsedInstance:
    """Read the matrices under the keys `times` and `routes`, whose rows may be named by job."""
    durations, machines = entries[times], entries[routes]
    if isinstance(machines, list):
        parsed = _combine(matrix_rows(machines, routes), matrix_rows(durations, times), source)
    else:
        if unmatched := sorted(durations.keys() ^ machines.keys()):
            raise JsspError(f"job '{unmatched[0]}' has only machines, or only durations")
        if not all(isinstance(route, list) for route in machines.values()):
            raise JsspError("each job needs a list of its machines, in order")
        jobs = sorted(machines, key=natural_key)
        parsed = _combine(
            [row_of(f"job {job}", machines[job]) for job in jobs],
            [row_of(f"job {job}", in_routing_order(durations[job], machines[job])) for job in jobs],
            source,
        )
        parsed.job_names = tuple(map(normalize, jobs))
        parsed.durations_were_by_machine = any(isinstance(d, dict) for d in durations.values())
    parsed.layout = choose.matrix_layout(list(entries), times, routes)
    return parsed


def _titles_by_content(entries: dict[str, Any], keys: list[str], source: Source) -> tuple[str, str]:
    """Return the keys of the durations and the machines, judged by which matrix has routings."""
    named, layout = dict(source.options.columns), source.options.layout
    fits = []
    for times, routes in permutations(keys, 2):
        roles = {"duration": times, "machine": routes}
        if all(role_rank(role, key, source) for role, key in roles.items() if role in named):
            with suppress(JsspError):
                parsed = _read_matrices(entries, times, routes, source)
                if parsed.is_classic or named.keys() & roles:
                    fits.append((times, routes, parsed.layout))
    fits = [fit for fit in fits if fit[2] == layout] or fits
    if len(fits) != 1:
        raise JsspError(
            f"it is unclear which of {join_names(keys)} hold the machines and the durations; name "
            f"them with {source.options.column_keys(['machine', 'duration'], 'KEY')}"
        )
    times, routes, _ = fits[0]
    source.warnings.append(f"'{routes}' is read as the machines, and '{times}' as the durations")
    return times, routes


def _read_flat_pairs(rows: list[Row], source: Source) -> ParsedInstance:
    parsed = choose.choose_layout(row_parsers(["pairs", "reversed_pairs"], rows), source, False)
    if parsed.layout != source.options.layout and not parsed.is_classic:
        raise choose.uncertain(parsed, source)
    return parsed
