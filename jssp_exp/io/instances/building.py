"""Builds the instances that a format has parsed, and checks that the user's options applied."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.instances.choose import MATRIX_LAYOUTS
from jssp_exp.io.instances.parsed import ParsedInstance
from jssp_exp.io.instances.tables import NO_OPERATION_COLUMN
from jssp_exp.io.layouts import SCHEDULE_LAYOUTS
from jssp_exp.io.parse.names import label_number
from jssp_exp.io.parse.source import Source
from jssp_exp.problem.catalog import with_known_bounds
from jssp_exp.problem.instance import Instance


class LoadedInstance(NamedTuple):
    """Holds an instance, and a message for each read option that had no effect on it."""

    instance: Instance
    # It is None if nothing was parsed, as for a bundled instance.
    unapplied: Mapping[str, str] | None = None


def build_instances(
    found: list[ParsedInstance], source: Source, origin: str
) -> list[LoadedInstance]:
    """Name and validate the instances of one file, and log its warnings."""
    loaded = []
    for number, parsed in enumerate(found, start=1):
        name = parsed.name or f"{source.name}_{number:0{len(str(len(found)))}}"
        if source.has_durations_by_machine and parsed.layout in MATRIX_LAYOUTS:
            _reorder_durations(parsed, source)
        instance = parsed.build(name if len(found) > 1 else source.name, source)
        _warn_of_assumed_order(parsed, instance, source)
        prefix = f"{origin}: " if origin else ""
        unapplied = {
            key: f"{prefix}{key} {why}" for key, why in _unapplied_options(parsed, source).items()
        }
        loaded.append(LoadedInstance(instance, unapplied))
    source.log_warnings(origin)
    return loaded


def _reorder_durations(parsed: ParsedInstance, source: Source) -> None:
    """Bring a matrix of durations with a column for each machine into routing order."""
    if parsed.durations_were_by_machine:
        return
    if not parsed.is_classic or None in map(label_number, parsed.machine_names):
        raise JsspError(
            f"{source.options.key('layout', str(source.options.layout))} needs numbered machines "
            "that every job visits once, or the machines' names above the durations"
        )
    machines = len(parsed.machine_names)
    job = np.arange(len(parsed.machine)) // machines
    parsed.durations = parsed.durations.take(job * machines + parsed.machine)
    parsed.durations_were_by_machine = True


def _warn_of_assumed_order(parsed: ParsedInstance, instance: Instance, source: Source) -> None:
    """Warn if a matrix of durations without headings may have a column for each machine."""
    is_stated = source.options.layout in (*MATRIX_LAYOUTS, "by_operation")
    if not parsed.assumes_routing_order or is_stated or parsed.durations_were_by_machine:
        return
    is_flow_shop = (parsed.machine == np.arange(instance.operations) % instance.machines).all()
    if parsed.is_classic and not is_flow_shop and with_known_bounds(instance).best_known is None:
        layout = "durations_by_machine" if source.reads_schedules else "by_machine"
        source.warnings.append(
            "the durations are read in the order of each job's routing; if they have a column "
            f"for each machine, give {source.options.key('layout', layout)}"
        )


def _unapplied_options(parsed: ParsedInstance, source: Source) -> dict[str, str]:
    """Return the options that do not describe the file as it was read, each with the reason."""
    options, found = source.options, {}
    layouts = {parsed.layout}
    if parsed.layout in ("bare_pairs", "numbered_pairs"):
        layouts.add("pairs")
    if parsed.durations_were_by_machine:
        layouts |= {"by_machine", "durations_by_machine"}
    else:
        layouts.add("by_operation")
    if source.reads_schedules:  # These layouts may be meant for the schedule files.
        layouts.update(SCHEDULE_LAYOUTS)
    if options.layout and options.layout not in layouts:
        why = f"does not fit this input, whose layout is {parsed.layout}"
        found[options.key("layout", options.layout)] = why
    if source.reads_schedules:
        return found
    for role, heading in options.columns:
        if role not in source.matched_roles and (role, heading) != NO_OPERATION_COLUMN:
            found[options.key(f"columns.{role}", heading)] = "names no column, key, sheet or file"
    if options.encoding and source.ignores_encoding:
        found[options.key("encoding", options.encoding)] = "contradicts the file's byte-order mark"
    return found
