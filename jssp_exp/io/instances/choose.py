"""Chooses among the layouts that fit the same numbers.

A layout is an arrangement of numbers without headings (see `layouts.py`). Each candidate has a
parser, which raises an error if the numbers do not fit. If several fit, one that gives a classic
instance, in which every job visits every machine once, is preferred. A tie is an error.
"""

from collections.abc import Callable, Collection, Sequence
from contextlib import suppress
from functools import partial

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import AmbiguousLayoutError, NotJobShopError
from jssp_exp.io.instances.parsed import ParsedInstance, from_machine_numbers
from jssp_exp.io.layouts import FALLBACK, LAYOUTS, ON_REQUEST
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.source import Source

Parsers = dict[str, Callable[[], ParsedInstance]]  # The keys are layouts, the most likely first.
MATRIX_LAYOUTS = ("times_first", "machines_first")


def both_orders(
    first: Sequence[Row],
    second: Sequence[Row],
    combine: Callable[[Sequence[Row], Sequence[Row]], ParsedInstance] = from_machine_numbers,
) -> Parsers:
    """Return a parser for each order of two matrices: durations first, or machines first.

    `combine` takes the rows of machines and the rows of durations.
    """
    return {
        "times_first": partial(combine, second, first),
        "machines_first": partial(combine, first, second),
    }


def matrix_layout(order: Sequence[object], times: object, routes: object) -> str:
    """Return the layout of two titled matrices, given the order of the titles in the file."""
    return "times_first" if order.index(times) < order.index(routes) else "machines_first"


def parse_as(layout: str, parsers: Parsers) -> ParsedInstance:
    parsed = parsers[layout]()
    parsed.layout = layout
    return parsed


def all_that_fit(parsers: Parsers) -> dict[str, ParsedInstance]:
    fits = {}
    for layout in parsers:
        with suppress(JsspError):
            fits[layout] = parse_as(layout, parsers)
    return fits


def choose_layout(
    parsers: Parsers, source: Source, has_header: bool, on_request: Collection[str] = ()
) -> ParsedInstance:
    """Parse the layout that the user has named, or else the only one that fits.

    The table of layouts gives the priorities. `on_request` names further layouts that are only
    suggested. If none fits, the error is that of the first parser.
    """
    if source.options.layout in parsers:
        return parse_as(str(source.options.layout), parsers)
    priority = {name: LAYOUTS[name].priority for name in parsers.keys() & LAYOUTS.keys()}
    fallbacks = {name: parsers[name] for name in parsers if priority.get(name) == FALLBACK}
    others = {name: parsers[name] for name in parsers if name not in fallbacks}
    try:
        parsed = _only_fit(others, source, has_header)
    except (NotJobShopError, AmbiguousLayoutError):
        raise
    except JsspError:
        if fallbacks:
            with suppress(JsspError):
                return _only_fit(fallbacks, source, has_header)
        raise
    if priority[parsed.layout] == ON_REQUEST or parsed.layout in on_request:
        raise uncertain(parsed, source)
    return parsed


def _only_fit(parsers: Parsers, source: Source, has_header: bool) -> ParsedInstance:
    """Prefer a layout that gives a classic instance, and refuse a tie."""
    fits: list[ParsedInstance] = []
    errors = []
    for layout in parsers:
        try:
            parsed = parse_as(layout, parsers)
            if not has_header:
                check_machines_in_use(parsed, source)
        except JsspError as error:
            errors.append(error)
        else:
            fits += [] if any(map(parsed.equals, fits)) else [parsed]
    best = [parsed for parsed in fits if parsed.is_classic] or fits
    other_problems = [error for error in errors if isinstance(error, NotJobShopError)]
    if not best:
        raise (other_problems or errors)[0]
    if len(best) > 1:
        raise ambiguous(best, source)
    if other_problems and not best[0].is_classic:
        raise AmbiguousLayoutError(
            f"{other_problems[0]}; if it is a job shop after all, confirm it with "
            f"{layout_advice(best, source)}"
        )
    return best[0]


def ambiguous(fits: Sequence[ParsedInstance], source: Source) -> JsspError:
    keys = layout_advice(fits, source)
    return AmbiguousLayoutError(f"the numbers fit {len(fits)} layouts; choose one with {keys}")


def uncertain(parsed: ParsedInstance, source: Source) -> JsspError:
    keys = layout_advice([parsed], source)
    return AmbiguousLayoutError(f"the layout is uncertain; the numbers could be read with {keys}")


def layout_advice(fits: Sequence[ParsedInstance], source: Source) -> str:
    """Return the options that select the valid layouts. If none is valid, raise the error."""
    errors = {}
    for parsed in fits:
        try:
            parsed.build("", source.tentative())
        except JsspError as error:
            errors[parsed.layout] = error
    if len(errors) == len(fits):
        raise errors[fits[0].layout]
    return source.options.layout_keys(one.layout for one in fits if one.layout not in errors)


def check_machines_in_use(parsed: ParsedInstance, source: Source) -> None:
    """Refuse gaps in the machine numbers: without a header, they suggest that these are times."""
    if parsed.has_idle_machines:
        raise AmbiguousLayoutError(
            f"{parsed.locate(int(parsed.machine.argmax()))}: machine {parsed.machine_names[-1]} "
            f"occurs, but only {parsed.machines_in_use} machines are in use, so these may be "
            f"durations; if not, confirm it with {layout_advice([parsed], source)}"
        )
