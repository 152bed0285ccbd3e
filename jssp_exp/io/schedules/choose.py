"""Chooses among the schedules that the same numbers could stand for.

Each candidate reads the file in one layout, such as start times or the order of jobs on each
machine (see `layouts.py`). Feasibility is the main evidence. A candidate's `confidence` says how
much the numbers look like its layout, and decides which violation is reported.
"""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.errors import AmbiguousLayoutError
from jssp_exp.io.layouts import FALLBACK, LAYOUTS, ORDERS, TIMES
from jssp_exp.io.schedules.context import ALMOST_ORDERS, Context, ParsedSchedule
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule

# A feasible layout is rejected if an infeasible one has at least this confidence.
_OVERRULING_CONFIDENCE = {"by_operation": ALMOST_ORDERS, "by_machine": 0.5}


def choose_schedule(candidates: Sequence[ParsedSchedule], context: Context) -> ParsedSchedule:
    """Return the only feasible candidate, unless the file clearly has another layout.

    A file is called infeasible only if its layout is certain.
    """
    options = context.source.options
    checked = [_with_violation(candidate, context) for candidate in candidates]
    fallbacks = [one for one in checked if LAYOUTS[one.layout].priority == FALLBACK]
    usual = [one for one in checked if LAYOUTS[one.layout].priority != FALLBACK]
    if fallbacks and not any(one.violation is None or one.layout in ORDERS for one in usual):
        return _accept_sequence(fallbacks[0], context)
    distinct: dict[bytes, ParsedSchedule] = {}
    for one in usual:
        if not one.violation and one.start_times is not None:
            distinct.setdefault(one.start_times.astype(np.int64).tobytes(), one)
    feasible = list(distinct.values())
    layouts = list(dict.fromkeys(one.layout for one in feasible))
    keys = options.layout_keys(layouts)
    if len(feasible) > 1:
        advice = f"choose one with {keys}" if layouts[1:] else "give the columns headings"
        raise AmbiguousLayoutError(f"the numbers fit {len(feasible)} different schedules; {advice}")
    infeasible = [one for one in usual if one.violation and one.layout not in layouts]
    likeliest = max(infeasible, key=lambda one: one.confidence, default=None)
    confidence = likeliest.confidence if likeliest else 0
    if feasible and confidence < _OVERRULING_CONFIDENCE.get(layouts[0], np.inf):
        if layouts[0] in TIMES and fallbacks and not fallbacks[0].is_guessed:
            other = options.layout_keys([fallbacks[0].layout])
            context.source.warnings.append(f"read as start times; the numbers also fit {other}")
        return feasible[0]
    assert likeliest is not None
    if reason := _evidence_against(likeliest, context):
        raise AmbiguousLayoutError(
            f"the layout is uncertain, since {reason}. Read as start times, {likeliest.violation}; "
            f"if they are start times, confirm it with {options.key('layout', likeliest.layout)}"
        )
    had_choice = len({one.layout for one in usual}) > 1
    read_as = f" (read as {LAYOUTS[likeliest.layout].description})" if had_choice else ""
    advice = f"; if the file has another layout, give {keys}" if layouts else ""
    raise InfeasibleSchedule(f"{likeliest.violation}{read_as}{advice}")


def _accept_sequence(parsed: ParsedSchedule, context: Context) -> ParsedSchedule:
    description = LAYOUTS[parsed.layout].description
    read_as = f"read as {description}, with every operation as early as that order allows"
    if parsed.is_guessed and not context.is_layout_stated:
        keys = context.source.options.layout_keys([parsed.layout])
        raise AmbiguousLayoutError(f"the layout is uncertain; the joined rows fit {keys}")
    if parsed.violation:  # Only a stated makespan can be wrong here.
        raise JsspError(
            f"{read_as}, {parsed.violation}; if its program fills gaps, have it write start times"
        )
    context.source.warnings.append(read_as)
    return parsed


def _evidence_against(parsed: ParsedSchedule, context: Context) -> str | None:
    """Say why numbers without headings that fail as start times may be something else."""
    instance, times = context.instance, parsed.start_times
    if times is None or not parsed.is_guessed or context.is_layout_stated:
        return None
    is_early = (np.diff(times) < instance.duration[:-1])[np.diff(instance.job) == 0]
    if is_early.sum() > max(1, len(is_early) / 2):
        return "most operations would start before their predecessor has ended"
    with suppress(InfeasibleSchedule):
        check_schedule(instance, times - instance.duration)
        return "the numbers would be feasible as end times"
    return None


def _with_violation(parsed: ParsedSchedule, context: Context) -> ParsedSchedule:
    """Add the first violation, which may be a stated makespan that is wrong."""
    if parsed.violation or parsed.start_times is None:
        return parsed
    end = int((parsed.start_times + context.instance.duration).max())
    wrong = [one for one in (parsed.makespan, context.makespan) if one not in (None, end)]
    try:
        check_schedule(context.instance, parsed.start_times, wrong[0] if wrong else end)
    except InfeasibleSchedule as violation:
        return parsed._replace(violation=violation)
    return parsed
