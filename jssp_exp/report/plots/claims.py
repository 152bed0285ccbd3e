"""The paper's differences beside our intervals."""

import pandas as pd
from matplotlib.figure import Figure

from jssp_exp.report.plots.style import COLOURS, new_axes
from jssp_exp.report.tables.table2_findings import FINDINGS

_STYLES = {
    "as claimed": (COLOURS[2], "o"),
    "smaller": (COLOURS[0], "s"),
    "reversed": (COLOURS[1], "v"),
    "open": ("#777777", "D"),
}


def claims_plot(cells: pd.DataFrame) -> Figure:
    rivals = cells.dropna(subset=["finding", "claimed"]).sort_values("algorithm", kind="stable")
    rivals = rivals.reset_index(drop=True)
    over = rivals.over.iloc[0]
    label = f"Points behind the paper's winner (logarithmic from 2), with 95% intervals over {over}"
    figure, axes = new_axes(label, "", (8, 1.3 + 0.24 * len(rivals)))
    axes.axvline(0, color="black", lw=0.8)
    axes.scatter(rivals.claimed, rivals.index, 45, "black", marker="x", lw=1.2, label="the paper")
    for finding in FINDINGS:
        if len(own := rivals[rivals.finding == finding]):
            colour, marker = _STYLES[finding]
            half = own.high - own.difference
            axes.errorbar(
                own.difference, own.index, None, half, marker, color=colour, ms=4.5, label=finding
            )
    # Most differences are below one point, and a few above ten.
    axes.set_xscale("symlog", linthresh=2, linscale=1.5)
    limits = axes.get_xlim()
    ticks = [-20, -10, -5, -2, -1, 0, 1, 2, 5, 10, 20]
    axes.set_xticks(ticks, map(str, ticks))
    axes.set(xlim=limits, ylim=(len(rivals) - 0.4, -0.6))
    names = rivals.algorithm.str.upper() + " " + rivals.group + "=" + rivals.element
    axes.set_yticks(rivals.index, names)
    figure.legend(loc="outside upper right", ncols=5)
    return figure
