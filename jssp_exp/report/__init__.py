"""Tables from stored runs, as DataFrames. What they rest on is in `frame.attrs["notes"]`.

All take the filters of `jssp-report` as keywords: `budget`, `revision`, `seeds`, `instances`
and `where`. `at` is a smaller budget of evaluations, which is read off the stored traces.
`over` says whether intervals are over "instances" or "seeds".
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from jssp_exp.errors import JsspError

if TYPE_CHECKING:
    import pandas as pd

    from jssp_exp.report.formats.table import Table
    from jssp_exp.report.runs.filters import ChosenRuns

__all__ = ["compare", "effects", "schedule", "table2", "table4"]
Folder = str | os.PathLike[str]


def table2(
    runs_dir: Folder = "runs",
    *,
    reading: str = "fitted",
    over: str | None = None,
    at: int | None = None,
    **filters: Any,
) -> pd.DataFrame:
    """One row for each cell of the paper's Table 2, and two further ones."""
    from jssp_exp.report.tables import table2

    return _frame(*table2.tables(_chosen_runs(runs_dir, filters, at), reading, over))


def table4(
    runs_dir: Folder = "runs",
    *,
    add: Sequence[str] = (),
    best_of_seeds: bool = False,
    per_instance: bool = False,
    reading: str = "fitted",
    at: int | None = None,
    **filters: Any,
) -> pd.DataFrame:
    """One row for each family and algorithm. `add` names further configurations by label."""
    from jssp_exp.report.tables import table4

    labels = [add] if isinstance(add, str) else add
    return _frame(
        table4.table(
            _chosen_runs(runs_dir, filters, at), labels, best_of_seeds, per_instance, reading
        )
    )


def compare(
    runs_dir: Folder = "runs",
    *,
    pairs: bool = False,
    baseline: str | None = None,
    per_instance: bool = False,
    over: str | None = None,
    published: Folder | pd.DataFrame | Sequence[Folder | pd.DataFrame] = (),
    published_columns: str | Mapping[str, str | Sequence[str]] | None = None,
    at: int | None = None,
    **filters: Any,
) -> pd.DataFrame:
    """One row for each configuration, best first; with `pairs`, one for each pair's test; with
    `per_instance`, one for each instance and configuration.

    `baseline` is the label of a configuration against which alone the others are tested.
    `published` takes engines, files and DataFrames, whose results are set beside the runs.
    `published_columns` says what their columns hold, as in {"makespan": "Ours"}.
    """
    from jssp_exp.report.tables import compare

    table = compare.table(
        _chosen_runs(runs_dir, filters, at),
        pairs=pairs,
        baseline=baseline,
        per_instance=per_instance,
        over=over,
        published=published,
        published_columns=published_columns,
    )
    return _frame(table)


def effects(
    runs_dir: Folder = "runs",
    *,
    pairs: bool = False,
    factors: str | Sequence[str] = (),
    over: str | None = None,
    at: int | None = None,
    **filters: Any,
) -> pd.DataFrame:
    """One row for each level of each factor; with `pairs`, also for each pair of levels.

    `factors` names those to show. The others stay in the model.
    """
    from jssp_exp.report.tables import effects

    return _frame(*effects.tables(_chosen_runs(runs_dir, filters, at), pairs, factors, over))


def schedule(instance: str, runs_dir: Folder = "runs", **filters: Any) -> pd.DataFrame:
    """The best stored schedule, one row for each operation, in the names of its file."""
    from jssp_exp.report.tables.schedule import best_schedule, schedule_table

    if "at" in filters:
        raise JsspError("schedule takes no `at`: a run stores only its last schedule")
    chosen = _chosen_runs(runs_dir, filters | {"with_unfinished": True})
    return _frame(schedule_table(best_schedule(chosen, instance)))


def _chosen_runs(runs_dir: Folder, filters: dict[str, Any], at: int | None = None) -> ChosenRuns:
    from jssp_exp.report.runs.filters import choose_runs

    return choose_runs(runs_dir, at=at, **filters)


def _frame(*tables: Table) -> pd.DataFrame:
    from jssp_exp.report.formats.table import with_figures

    return with_figures(tables).with_notes_in_frame()
