"""Table 2 as ours against the paper's."""

import pandas as pd
from matplotlib.figure import Figure

from jssp_exp.report.plots.labels import ShortLabels
from jssp_exp.report.plots.style import COLOURS, MARKERS, new_axes


def agreement_plot(cells: pd.DataFrame) -> Figure:
    cells = cells.dropna(subset=["deviation", "paper"]).drop_duplicates("config_id")
    figure, axes = new_axes("% above the best cell", "", (8, 1.2 + 0.24 * len(cells)))
    cells = cells.sort_values(["algorithm", "paper"], ascending=[False, True])
    places = range(len(cells))
    axes.hlines(places, cells.paper, cells.deviation, color="#bbbbbb", zorder=1)
    axes.scatter(
        cells.paper,
        places,
        marker=MARKERS[1],
        facecolor="white",
        edgecolor=COLOURS[1],
        label="paper",
    )
    has_interval = cells.interval.notna().all()
    axes.errorbar(
        cells.deviation,
        places,
        xerr=cells.interval if has_interval else None,
        fmt=MARKERS[0],
        color=COLOURS[0],
        markersize=5,
        label="ours, with the 95% interval over seeds" if has_interval else "ours",
    )
    labels = ShortLabels(cells.label)
    axes.set_yticks(places, [labels.of(label, 60) for label in cells.label])
    axes.set_ylim(len(cells) - 0.4, -0.6)
    figure.legend(loc="outside lower right", ncols=2)
    return labels.explain_in(figure)
