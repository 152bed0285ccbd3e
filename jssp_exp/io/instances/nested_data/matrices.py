"""A shop as matrices under the keys of a mapping."""

from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import advice, one_layout
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.instances.common.layouts import pairs
from jssp_exp.io.instances.nested_data.job_lists import along_route, read_matrices
from jssp_exp.io.parse.headings import is_beside_the_shop, matrix_titles, names_a_matrix, rank
from jssp_exp.io.parse.names import listed, tidy
from jssp_exp.io.parse.nested_values import is_matrix, matrix_rows, row_of
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import Ambiguous
from jssp_exp.words import natural_key

Found = tuple[Draft, list[str]]  # with the keys that it comes from


def titled_matrices(parts: dict[str, Any], source: Source) -> Found | None:
    shapes = {key: [len(row) for row in rows] for key, rows in parts.items() if is_matrix(rows)}
    titles = matrix_titles(shapes, source)
    if titles is None:
        return None
    times, routes = (matrix_rows(parts[key], f"row {{}} of {key}") for key in titles)
    return read_matrices(routes, times, source), list(titles)


def guessed_matrices(parts: dict[str, Any], source: Source) -> Found | None:
    """Two matrices whose keys do not tell, or whose rows have names; or one matrix of pairs."""
    named = [heading for _, heading in source.options.columns]
    parts = {key: parts[key] for key in parts if key in named or not is_beside_the_shop(key)}
    by_name = {key: rows for key, rows in parts.items() if _are_named_rows(rows)}
    if titles := matrix_titles({key: sorted(rows) for key, rows in by_name.items()}, source):
        return _with_named_rows(parts[titles[0]], parts[titles[1]], source), list(titles)
    matrices = {key: rows for key, rows in parts.items() if is_matrix(rows) and _is_flat(rows)}
    shapes = {key: [len(row) for row in rows] for key, rows in matrices.items()}
    alike = [key for key in shapes if list(shapes.values()).count(shapes[key]) > 1]
    rows = {key: matrix_rows(matrix, f"row {{}} of {key}") for key, matrix in matrices.items()}
    if alike:
        return _by_content({key: rows[key] for key in alike}, source)
    wide = [key for key in shapes if max(shapes[key]) > 2 and not names_a_matrix(key)]
    return (_of_pairs(rows[wide[0]], source), wide) if len(wide) == 1 else None


def _is_flat(rows: list[Any]) -> bool:
    return not any(isinstance(cell, list | dict) for cell in rows[0])


def _are_named_rows(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(r, list | dict) for r in value.values())


def _with_named_rows(times: dict[str, Any], routes: dict[str, Any], source: Source) -> Draft:
    if odd := sorted(times.keys() ^ routes.keys()):
        raise JsspError(f"job '{odd[0]}' has only machines, or only durations")
    names = sorted(routes, key=natural_key)
    if not all(isinstance(route, list) for route in routes.values()):
        raise JsspError("each job needs a list of its machines, in order")
    draft = read_matrices(
        [row_of(f"job {name}", routes[name]) for name in names],
        [row_of(f"job {name}", along_route(times[name], routes[name])) for name in names],
        source,
    )
    draft.job_names = tuple(map(tidy, names))
    return draft


def _by_content(matrices: dict[str, list[Row]], source: Source) -> Found:
    """The machines are the matrix in which every job visits every machine once."""
    named = dict(source.options.columns)
    fits = {}
    for times, routes in permutations(matrices, 2):
        roles = {"duration": times, "machine": routes}
        if all(rank(role, key, source) for role, key in roles.items() if role in named):
            with suppress(JsspError):
                draft = read_matrices(matrices[routes], matrices[times], source)
                if draft.is_classic or named.keys() & roles:
                    fits[times, routes] = draft
    if len(fits) != 1:
        keys = (source.options.key(f"columns.{role}", "KEY") for role in ("machine", "duration"))
        raise JsspError(
            f"it is unclear which of {listed(matrices)} hold the machines and the durations; name "
            f"them with {' '.join(keys)}"
        )
    (((times, routes), draft),) = fits.items()
    source.doubts.append(f"'{routes}' is read as the machines, and '{times}' as the durations")
    return draft, [times, routes]


def _of_pairs(rows: list[Row], source: Source) -> Draft:
    turned = [
        Row(
            row.where,
            [cell for at in range(0, len(row.cells), 2) for cell in row.cells[at : at + 2][::-1]],
        )
        for row in rows
    ]
    layouts = {"pairs": partial(pairs, rows, None), "reversed_pairs": partial(pairs, turned, None)}
    layout, draft = one_layout(layouts, source, has_header=False)
    if layout != source.options.layout and not (layout == "pairs" and draft.is_classic):
        keys = advice({layout: draft}, source)
        raise rows[0].error(f"the form is uncertain; it could be read with {keys}", Ambiguous)
    return draft
