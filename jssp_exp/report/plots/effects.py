"""Plots main effects with their confidence intervals, and the interactions of two factors."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from jssp_exp.console import printable
from jssp_exp.report.plots.style import COLORS, new_axes
from jssp_exp.report.statistics import ALPHA
from jssp_exp.report.table import fixed
from jssp_exp.report.tables.effects import level_names, sorted_by_share


def effects_plot(effects: pd.DataFrame, over: str) -> Figure:
    """Plot each level's effect, with its confidence interval over the sampling unit `over`."""
    effects = sorted_by_share(effects.dropna(subset="effect"))
    rows = len(effects) + effects.factor.nunique()
    label = f"Effect (percentage points), with its 95% confidence interval over {over}"
    figure, axes = new_axes(label, "", (8, 1 + 0.21 * rows))
    names: list[str] = []
    headings = []
    for factor, levels in effects.groupby("factor", sort=False):
        headings.append(len(names))
        names.append(
            f"{printable(factor)}, {fixed(100 * levels.share.iloc[0], 1)}% of the variance"
        )
        positions = len(names) + np.arange(len(levels))
        names += [printable(name)[:40] for name in level_names(levels)]
        axes.hlines(positions, levels.low, levels.high, color=COLORS[0])
        axes.scatter(levels.effect, positions, 20, COLORS[0], zorder=3)
    axes.axvline(0, color="black", lw=0.8)
    axes.set_yticks(range(rows), names, fontsize=9)
    for position in headings:
        axes.get_yticklabels()[position].set_fontweight("bold")
    axes.tick_params(left=False)
    axes.set_ylim(rows - 0.4, -0.6)
    figure.supxlabel(axes.get_xlabel(), fontsize=10)
    axes.set_xlabel("")
    return figure


def interaction_plot(cells: pd.DataFrame) -> Figure:
    """Plot the interactions of two factors as a heat map, with the significant ones in bold."""
    first, second = cells.factor.iloc[0].split(":")
    rows, columns = (list(dict.fromkeys(levels)) for levels in zip(*cells.levels, strict=True))
    size = min(8, 3 + 0.85 * len(columns)), 1.5 + 0.45 * len(rows)
    figure, axes = new_axes(printable(second), printable(first), size)
    values = np.full((len(rows), len(columns)), np.nan)
    # A color scale at least as wide as the intervals gives effects within noise faint colors.
    limit = np.nanmax([0.01, *cells.effect.abs(), 2 * (cells.high - cells.low).median()])
    for cell in cells.itertuples():
        row, column = rows.index(cell.levels[0]), columns.index(cell.levels[1])
        values[row, column] = cell.effect
        axes.text(
            column,
            row,
            fixed(cell.effect),
            ha="center",
            va="center",
            color="white" if abs(cell.effect) > 0.6 * limit else "black",
            fontweight="bold" if cell.p_holm < ALPHA else "normal",
        )
    image = axes.imshow(values, cmap="RdBu_r", vmin=-limit, vmax=limit, aspect="auto")
    figure.colorbar(image, label="Percentage points\n(lower is better)")
    is_crowded = max(map(len, columns)) > 8
    rotation: dict[str, Any] = {"rotation": 30, "ha": "right"} if is_crowded else {}
    axes.set_xticks(range(len(columns)), [printable(one)[:30] for one in columns], **rotation)
    axes.set_yticks(range(len(rows)), [printable(one)[:30] for one in rows])
    axes.grid(False)
    return figure
