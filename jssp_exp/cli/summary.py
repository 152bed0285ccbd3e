"""The few lines that end a sweep."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from jssp_exp.report.formats.table import Table
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.runner.plan import Job
from jssp_exp.runner.run import Run
from jssp_exp.runner.sweep import Score, Scored, mean_deviation

MOST_LINES = 10


def print_summary(jobs: Sequence[Job], results: Sequence[Scored]) -> None:
    groups: dict[tuple[str, str], dict[str, tuple[Run, Score]]] = {}
    several_budgets = len({job.budget for job in jobs}) > 1
    for run, score in (pair for scored in results for pair in scored):
        label = run.configuration.label + (f" ({run.budget})" if several_budgets else "")
        groups.setdefault((label, run.configuration.id), {})[run.id] = run, score
    lines = sorted((_line(label, list(runs.values())) for (label, _), runs in groups.items()))
    folder = jobs[0].runs_dir
    flag = "" if folder == Path("runs") else f" --runs {shlex.quote(str(folder))}"
    notes = [f"Stored in {folder}/results. For more: jssp-report compare{flag}"]
    if len(lines) > MOST_LINES:
        notes.insert(0, f"The best {MOST_LINES} of {len(lines)} configurations.")
    header = ["Configuration", "Runs", "Mean makespan", "% above best known", "Seconds a run"]
    table = Table("", header, [cells for _, cells in lines[:MOST_LINES]], notes)
    print(as_text(table), end="")


def _line(label: str, scored: Scored) -> tuple[float, list[str]]:
    found = [
        s.makespan / run.instance.ticks_per_unit for run, s in scored if s.makespan is not None
    ]
    deviations = [score.deviation for _, score in scored if score.deviation is not None]
    empty = len(scored) - len(found)
    return mean_deviation(scored), [
        label,
        str(len(scored)),
        f"{empty} without schedule" if empty else f"{round(fmean(found), 3):.12g}",
        f"{fmean(deviations):.2f}" if len(deviations) == len(scored) else "-",
        f"{fmean(score.seconds for _, score in scored):.2f}",
    ]
