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
from jssp_exp.io.schedules.common.reading import NEARLY_ORDERS, Reading, Shop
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
    """The start times of the one reading that is feasible, unless the file plainly is another."""
    feasible: list[tuple[str, NDArray[np.int64]]] = []
    faulty = []
    for reading in (_checked(one, shop) for one in readings):
        if reading.fault or reading.start_times is None:
            faulty.append(reading)
        elif not any(np.array_equal(reading.start_times, times) for _, times in feasible):
            feasible.append((reading.layout, reading.start_times))
    layouts = list(dict.fromkeys(layout for layout, _ in feasible))
    keys = shop.source.options.layout_keys(layouts)
    if len(feasible) > 1:
        remedy = f"settle it with {keys}" if layouts[1:] else "give it headings"
        raise JsspError(f"the numbers can be read as {len(feasible)} different schedules; {remedy}")
    plainest = max(faulty, key=lambda reading: reading.plainness, default=None)
    if feasible:
        layout, start_times = feasible[0]
        rivals = [one for one in faulty if one.layout not in layouts]
        plainest = max(rivals, key=lambda reading: reading.plainness, default=None)
        if plainest is None or plainest.plainness < _DOUBTED_FROM.get(layout, np.inf):
            return start_times
    assert plainest is not None
    has_choice = len({reading.layout for reading in readings}) > 1
    form = f" (read as {LAYOUTS[plainest.layout]})" if has_choice else ""
    other = f"; if the file has another form, say so with {keys}" if layouts else ""
    raise InfeasibleSchedule(f"{plainest.fault}{form}{other}")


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
