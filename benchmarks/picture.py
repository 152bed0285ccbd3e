"""python -m benchmarks.picture   draws records.png from runs/records and the engines."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from jssp_exp import load_results
from jssp_exp.report.plots.style import COLOURS, rendered
from jssp_exp.resources import INSTANCES

ROOT = Path(__file__).parent.parent
ENGINES = {"optalcp": "OptalCP", "cp_optimizer": "CP Optimizer", "cp_sat": "CP-SAT"}
FAMILIES = {"tai_100_100_": "100 jobs × 100 machines", "tai_100_1000_": "100 jobs × 1000 machines"}


def records_plot() -> Figure:
    ours = load_results(ROOT / "runs/records").set_index("instance")
    theirs = pd.read_csv(INSTANCES / "engines.csv", index_col="instance").rename(columns=ENGINES)
    makespans = pd.concat([ours.makespan.rename("jssp_exp"), theirs], axis=1, join="inner")
    above = 100 * (makespans.div(ours.best_known, axis=0) - 1)
    figure = Figure((8, 2.5), layout="constrained")
    for axes, (prefix, title) in zip(figure.subplots(1, 2), FAMILIES.items(), strict=True):
        means = above[above.index.str.startswith(prefix)].mean(skipna=False)
        bars = axes.barh(means.index, means.fillna(0), color=[COLOURS[0], *["#aaaaaa"] * 3])
        texts = [f"{mean:+.2f}" if pd.notna(mean) else "not always a schedule" for mean in means]
        axes.bar_label(bars, texts, padding=3)
        axes.axvline(0, color="black", lw=0.8)
        axes.set(title=title, xlabel="Mean % above the best known")
        axes.use_sticky_edges = False
        axes.margins(x=0.25)
        axes.invert_yaxis()
        axes.spines[["top", "right", "left"]].set_visible(False)
        axes.tick_params(left=False)
    return figure


if __name__ == "__main__":
    (ROOT / "docs/explanation/records.png").write_bytes(rendered(records_plot, "png"))
