"""Draws records.png from runs/records and the engines' results: python -m benchmarks.picture"""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from jssp_exp import load_results
from jssp_exp.problem.catalog import BOUNDS_DATE
from jssp_exp.report.plots.style import COLORS, rendered
from jssp_exp.resources import INSTANCES

ROOT = Path(__file__).parent.parent
ENGINES = {"optalcp": "OptalCP", "cp_optimizer": "CP Optimizer", "cp_sat": "CP-SAT"}
OURS, UNLISTED = "jssp_exp", "Best unlisted"


def records_plot() -> Figure:
    """Plot our records on the ten instances of 100 x 100 against the published results."""
    known = pd.read_csv(INSTANCES / "large_bounds.csv", index_col="instance")
    known = known[known.index.str.startswith("tai_100_100_")]
    ours = load_results(ROOT / "runs/records").groupby("instance").makespan.min()
    engines = pd.read_csv(INSTANCES / "engines.csv", index_col="instance")
    makespans = pd.concat(
        [
            ours.rename(OURS),
            known.unlisted.rename(UNLISTED),
            engines.rename(columns=lambda name: f"{ENGINES[name]}, August"),
        ],
        axis=1,
    ).loc[known.index]
    above = 100 * (makespans.div(known.best_known, axis=0) - 1)
    figure = Figure((8, 2.7), layout="constrained")
    figure.suptitle(f"100 jobs × 100 machines: % above JSPLib's best known of {BOUNDS_DATE}")
    left, right = figure.subplots(1, 2)

    means = above.mean(skipna=False)
    bars = left.barh(means.index, means, color=[*COLORS[:2], *["#aaaaaa"] * len(ENGINES)])
    left.bar_label(bars, fmt="%+.2f", padding=3)
    left.axvline(0, color="black", lw=0.8)
    left.use_sticky_edges = False
    left.margins(x=0.25)
    left.invert_yaxis()
    left.set(xlabel="Mean of the ten")
    left.spines[["top", "right", "left"]].set_visible(False)
    left.tick_params(left=False)

    numbers = range(1, len(above) + 1)
    for name, color, marker in zip((OURS, UNLISTED), COLORS, "ox", strict=False):
        right.plot(numbers, above[name], marker, color=color, label=name)
    right.axhline(0, color="black", lw=0.8)
    right.set(xlabel="Instance", xticks=numbers)
    right.spines[["top", "right"]].set_visible(False)
    right.set_ylim(bottom=1.4 * above[OURS].min())  # room for the legend
    right.legend(frameon=True, loc="lower center", ncols=2)
    return figure


if __name__ == "__main__":
    (ROOT / "docs/explanation/records.png").write_bytes(rendered(records_plot, "png"))
