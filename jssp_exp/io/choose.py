"""One reading of a file, or a refusal that names the rivals and the key that settles it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.common.draft import Draft
from jssp_exp.io.options import LAYOUTS
from jssp_exp.io.parse.source import Source
from jssp_exp.io.reasons import Ambiguous, Mismatch, OtherProblem, UnknownForm
from jssp_exp.io.schedules.common.reading import (
    NEARLY_ORDERS,
    ORDERS,
    SEQUENCES,
    TIMES,
    Reading,
    Shop,
)
from jssp_exp.problem.schedule import InfeasibleSchedule, check_schedule

T = TypeVar("T")
Layouts = Mapping[str, Callable[[], Draft]]  # the ways to read some numbers, the likeliest first
# A feasible reading is not believed if the file is infeasible in another form that is this plain.
_DOUBTED_FROM = {"by_operation": NEARLY_ORDERS, "by_machine": 0.5}


def first_fit(formats: Mapping[str, Callable[..., T | Mismatch]], kind: str, *arguments: Any) -> T:
    """The reading of the first format that takes the file for its own."""
    forms = f"The forms that are read: {'; '.join(formats)}"
    reasons = []
    for read in formats.values():
        try:
            reading = read(*arguments)
        except UnknownForm as error:
            raise JsspError(f"{error}. {forms}") from None
        if not isinstance(reading, Mismatch):
            return reading
        reasons += [reading.reason] if reading.reason else []
    why = f": {', and '.join(reasons)}" if reasons else ""
    raise JsspError(f"no {kind} was found{why}. {forms}")


def fitting(layouts: Layouts) -> dict[str, Draft]:
    drafts = {}
    for layout, reading in layouts.items():
        with suppress(JsspError):
            drafts[layout] = reading()
    return drafts


def one_layout(readings: Layouts, source: Source, has_header: bool) -> tuple[str, Draft]:
    """The one layout that fits. If none does, the error is that of the first, the likeliest."""
    if source.options.layout and source.options.layout in readings:
        return source.options.layout, readings[source.options.layout]()
    fits: dict[str, Draft] = {}
    errors = []
    for layout, reading in readings.items():
        try:
            draft = reading()
            if not has_header:
                _check_machines_in_use(draft, layout, source)
        except JsspError as error:
            errors.append(error)
        else:
            if not any(draft.equals(other) for other in fits.values()):
                fits[layout] = draft
    best = {layout: draft for layout, draft in fits.items() if draft.is_classic} or fits
    other_problems = [error for error in errors if isinstance(error, OtherProblem)]
    if not best:
        raise (other_problems or errors)[0]
    if len(best) > 1:
        raise _several_ways(best, source)
    ((layout, draft),) = best.items()
    if other_problems and not draft.is_classic:
        raise Ambiguous(
            f"{other_problems[0]}; if it is a job shop after all, say so with "
            f"{advice(best, source)}"
        )
    return layout, draft


def pairs_unless_rivalled(layouts: Layouts, source: Source) -> Draft:
    """Nested pairs are (machine, duration), unless that is an odd shop and a rival is not."""
    draft = layouts["pairs"]()
    if draft.is_classic:
        return draft
    rivals = {}
    for layout in list(layouts)[1:]:
        with suppress(JsspError):
            rival = layouts[layout]()
            rival.ticks(source)
            if rival.is_classic or (draft.has_idle_machines and not rival.has_idle_machines):
                rivals[layout] = rival
    if rivals:
        raise _several_ways({"pairs": draft} | rivals, source)
    _check_machines_in_use(draft, "pairs", source)
    return draft


def _several_ways(drafts: Mapping[str, Draft], source: Source) -> Ambiguous:
    keys = advice(drafts, source)
    return Ambiguous(f"the numbers can be read in {len(drafts)} ways; settle it with {keys}")


def advice(drafts: Mapping[str, Draft], source: Source) -> str:
    """The keys of those readings that lead to an instance. If none does, the first one's fault."""
    working, faults = [], []
    for layout, draft in drafts.items():
        try:
            draft.instance("", source.on_trial())
        except JsspError as fault:
            faults.append(fault)
        else:
            working.append(layout)
    if not working:
        raise faults[0]
    return source.options.layout_keys(working)


def _check_machines_in_use(draft: Draft, layout: str, source: Source) -> None:
    """Without a header, gaps among the machine numbers are the sign of durations read as such."""
    if draft.has_idle_machines:
        raise Ambiguous(
            f"{draft.place(int(draft.machine.argmax()))}: machine {draft.machine_names[-1]} is "
            f"named, but only {draft.machines_in_use} are in use, so these may be durations; if "
            f"not, say so with {advice({layout: draft}, source)}"
        )


def one_schedule(readings: Sequence[Reading], shop: Shop) -> NDArray[np.int64]:
    """The start times of the one reading that is feasible, unless the file plainly is another.

    A file is called infeasible only in a form that it has for sure.
    """
    checked = [_checked(reading, shop) for reading in readings]
    sequences = [one for one in checked if one.layout in SEQUENCES]
    others = [one for one in checked if one.layout not in SEQUENCES]
    # Every sequence is feasible, which proves nothing; so any other form that fits comes first.
    if sequences and not any(one.fault is None or one.layout in ORDERS for one in others):
        return _as_sequence(sequences[0], shop)
    feasible: list[tuple[str, NDArray[np.int64]]] = []
    for reading in others:
        times = None if reading.fault else reading.start_times
        if times is not None and not any(np.array_equal(times, other) for _, other in feasible):
            feasible.append((reading.layout, times))
    layouts = list(dict.fromkeys(layout for layout, _ in feasible))
    keys = shop.source.options.layout_keys(layouts)
    if len(feasible) > 1:
        remedy = f"settle it with {keys}" if layouts[1:] else "give it headings"
        raise Ambiguous(f"the numbers can be read as {len(feasible)} different schedules; {remedy}")
    rivals = [one for one in others if one.fault and one.layout not in layouts]
    plainest = max(rivals, key=lambda reading: reading.plainness, default=None)
    if feasible and (not plainest or plainest.plainness < _DOUBTED_FROM.get(layouts[0], np.inf)):
        if layouts[0] in TIMES and sequences and not sequences[0].is_guessed:
            other_key = shop.source.options.layout_keys([sequences[0].layout])
            shop.source.doubts.append(f"read as start times; the numbers also fit {other_key}")
        return feasible[0][1]
    assert plainest is not None
    if doubt := _doubt_about(plainest, shop):
        raise Ambiguous(
            f"the form is uncertain, since {doubt}. Read as start times, {plainest.fault}; if that "
            f"is what they are, say so with {shop.source.options.key('layout', plainest.layout)}"
        )
    has_choice = len({reading.layout for reading in others}) > 1
    form = f" (read as {LAYOUTS[plainest.layout]})" if has_choice else ""
    other = f"; if the file has another form, say so with {keys}" if layouts else ""
    raise InfeasibleSchedule(f"{plainest.fault}{form}{other}")


def _as_sequence(reading: Reading, shop: Shop) -> NDArray[np.int64]:
    assert reading.start_times is not None
    form = f"read as {LAYOUTS[reading.layout]}, with every operation as early as that order allows"
    if reading.is_guessed and not shop.is_form_stated:
        keys = shop.source.options.layout_keys([reading.layout])
        raise Ambiguous(f"the form is uncertain; row after row, it could be read with {keys}")
    if reading.fault:  # only a stated makespan can be at fault
        raise JsspError(
            f"{form}, {reading.fault}; if its program fills gaps, have it write start times"
        )
    shop.source.doubts.append(form)
    return reading.start_times


def _doubt_about(reading: Reading, shop: Shop) -> str | None:
    """Why bare numbers that fail as start times may be something else."""
    instance, times = shop.instance, reading.start_times
    if times is None or not reading.is_guessed or shop.is_form_stated:
        return None
    is_early = (np.diff(times) < instance.duration[:-1])[np.diff(instance.job) == 0]
    if is_early.sum() > max(1, len(is_early) / 2):
        return "most operations would start before the one before them has ended"
    with suppress(InfeasibleSchedule):
        check_schedule(instance, times - instance.duration)
        return "the numbers would be feasible as end times"
    return None


def _checked(reading: Reading, shop: Shop) -> Reading:
    if reading.fault or reading.start_times is None:
        return reading
    stated = [one for one in (reading.makespan, shop.makespan) if one is not None]
    end = int((reading.start_times + shop.instance.duration).max())
    try:
        check_schedule(
            shop.instance, reading.start_times, next((s for s in stated if s != end), end)
        )
    except InfeasibleSchedule as fault:
        return reading._replace(fault=fault)
    return reading
