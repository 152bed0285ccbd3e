"""Draws a schedule as a Gantt chart, with a row for each machine and a critical path outlined."""

from typing import Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from jssp_exp.console import printable
from jssp_exp.problem.schedule import critical_path
from jssp_exp.report.plots.style import new_axes
from jssp_exp.report.tables.schedule import Schedule

# These are Paul Tol's light colors, which suit color-blind readers and black text.
_JOB_COLORS = ["#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF"]
_JOB_COLORS += ["#44BB99", "#BBCC33", "#AAAA00", "#DDDDDD"]
_MAX_MACHINE_LABELS = 100
_MAX_NAME_LENGTH = 24


def gantt_chart(schedule: Schedule) -> Figure:
    instance = schedule.instance
    width = float(np.clip(0.3 * np.bincount(instance.machine).max(), 10, 26))
    height = min(1.5 + 0.36 * instance.machines, 24)
    figure, axes = new_axes("Time", "Machine", (width, height))
    start = np.array(schedule.start_times) / instance.ticks_per_unit
    end = start + instance.duration / instance.ticks_per_unit
    top, bottom = instance.machine - 0.38, instance.machine + 0.38
    corners: Any = np.array([(start, top), (end, top), (end, bottom), (start, bottom)])
    corners = corners.transpose(2, 0, 1)
    colors = np.array(_JOB_COLORS)[instance.job % len(_JOB_COLORS)]
    edge = 0.4 if instance.operations < 5000 else 0
    axes.add_collection(PolyCollection(corners, facecolors=colors, edgecolors="white", lw=edge))
    critical = critical_path(instance, schedule.start_times)
    outline: Any = {
        "facecolor": "none",
        "edgecolor": "black",
        "lw": 1.5 if len(critical) < 200 else 0.6,
    }
    axes.add_collection(PolyCollection(corners[critical], **outline))
    horizon = end.max() or 1
    axes.set(xlim=(0, horizon * 1.005), ylim=(instance.machines - 0.45, -0.55))
    shown = range(0, instance.machines, 1 + (instance.machines - 1) // _MAX_MACHINE_LABELS)
    axes.set_yticks(shown, [_shortened(instance.machine_names[machine]) for machine in shown])
    axes.grid(axis="y", visible=False)
    axes.set_title(printable(schedule.title), loc="left")
    legend = [
        Patch(label="critical path", **outline),
        Patch(label="color and label: job", color=_JOB_COLORS[0]),
    ]
    figure.legend(handles=legend, loc="outside lower right", ncols=2)

    font_size = 8 if instance.operations <= 225 else 6.5
    bar_widths = (end - start) / horizon * (width - 1.2) * 72  # Both sizes are in points.
    bar_height = 0.76 * (height - 1.5) * 72 / instance.machines
    for index in np.flatnonzero((bar_widths > 0.9 * font_size) & (bar_height > font_size)):
        name = _shortened(instance.job_names[instance.job[index]])
        # Characters above U+2E7F, such as Chinese ones, are wider than Latin letters.
        length = font_size * sum(1.0 if ord(letter) > 0x2E7F else 0.64 for letter in name)
        if length < bar_widths[index] or length < bar_height:
            axes.text(
                (start[index] + end[index]) / 2,
                instance.machine[index],
                name,
                rotation=0 if length < bar_widths[index] else 90,
                size=font_size,
                ha="center",
                va="center",
                in_layout=False,
            )
    return figure


def _shortened(name: str) -> str:
    return printable(name if len(name) <= _MAX_NAME_LENGTH else name[: _MAX_NAME_LENGTH - 1] + "…")
