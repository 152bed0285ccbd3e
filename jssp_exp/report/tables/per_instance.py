"""The table of every paper: instances by configurations, with the best in bold."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jssp_exp.problem.bounds import gap_of
from jssp_exp.report.formats.table import Span, Table, fixed
from jssp_exp.report.published import Published, hardware_in_words, with_published
from jssp_exp.report.runs.comparable import Entries
from jssp_exp.words import counted, gap_as_cell, listed, natural_key

_COLUMNS = [
    *("instance", "label", "best_known", "best", "mean", "deviation", "is_best", "is_best_mean"),
    *("runs", "seconds", "published", "hardware", "lower_bound", "gap", "threads"),
]


class _Cell(NamedTuple):
    value: Any
    text: str
    is_bold: bool = False


def table(entries: Entries, published: Sequence[Published]) -> Table:
    frame = _figures(entries, with_published(entries.runs, published))
    ours = _means(frame[~frame.published]).sort_values(kind="stable")
    labels = [*ours.index, *(one.entry for one in published)]
    names = sorted(set(frame.instance), key=natural_key)
    places = {"instance": names, "label": labels}
    frame = frame.sort_values(list(places), key=lambda own: own.map(places[own.name].index))
    frame = frame.reset_index(drop=True)[_COLUMNS]
    several = set(frame.label[frame.runs > 1]) | {one.entry for one in published if one.has_means}
    cells = [
        _instance_row(own, labels, several) for _, own in frame.groupby("instance", sort=False)
    ]
    # Published results may have gaps, and means over different instances do not compare.
    shared = frame[frame.groupby("instance").label.transform("size") == len(labels)]
    complete = frame[frame.groupby("label").instance.transform("size") == len(names)]
    for part in [complete] if len(complete) == len(frame) else [complete, shared]:
        if part.instance.nunique() > 1:
            cells.append(_mean_row(part, labels, several))
    header, spans = ["Instance", "Best\nknown"], []
    for label in labels:
        headings = ["best", "mean", "%"] if label in several else ["makespan", "%"]
        spans.append(Span(label, len(headings)))
        header += headings
    return Table(
        "Makespans by instance",
        [*header, "bound", "gap %"],
        [[cell.text for cell in row] for row in cells],
        [
            *_notes(frame, several),
            *(note for one in published for note in one.notes),
            *entries.notes(),
        ],
        frame=frame,
        spans=[*spans, Span("Optimality", 2)],
        bold={(r, c) for r, row in enumerate(cells) for c, one in enumerate(row) if one.is_bold},
        unrounded=[[cell.value for cell in row] for row in cells],
    )


def _figures(entries: Entries, results: pd.DataFrame) -> pd.DataFrame:
    """One row for each instance and entry, with makespans in the units of the instance's file."""
    grouped = results.groupby(["fingerprint", "entry"])
    # A run that found no schedule spoils a mean, but not a best.
    is_whole = grouped.makespan.count() == grouped.size()
    frame = pd.DataFrame(
        {
            "best": grouped.best.min(),
            "mean": grouped.makespan.mean().where(is_whole),
            "deviation": grouped.deviation.mean().where(is_whole),
            "runs": grouped.size() - grouped.published.sum(),
            "seconds": grouped.seconds.mean().where(grouped.seconds.count() == grouped.size()),
            "threads": grouped.threads.max(),
            "published": grouped.published.first(),
            "hardware": grouped.hardware.agg(hardware_in_words),
        }
    ).reset_index(names=["fingerprint", "label"])
    instances = entries.runs.drop_duplicates("fingerprint").set_index("fingerprint")
    frame = frame.join(instances[["instance", "best_known", "ticks_per_unit"]], on="fingerprint")
    for flag, column in (("is_best", "best"), ("is_best_mean", "mean")):
        frame[flag] = _is_least(frame[column], frame.groupby("instance")[column].transform("min"))
    frame["lower_bound"] = frame.fingerprint.map(entries.bounds)
    frame["gap"] = gap_of(frame.best, frame.lower_bound)
    for column in ("best_known", "best", "mean", "lower_bound"):
        frame[column] = frame[column] / frame.ticks_per_unit.fillna(1)
    return frame


def _is_least(values: Any, least: Any) -> Any:
    return np.isclose(values, least, rtol=1e-12, atol=1e-9)


def _makespan(value: float, is_bold: bool = False) -> _Cell:
    return _Cell(value, "-" if pd.isna(value) else f"{value:.15g}", is_bold)


def _instance_row(own: pd.DataFrame, labels: list[str], several: set[str]) -> list[_Cell]:
    cells = [_Cell(own.instance.iloc[0], own.instance.iloc[0]), _makespan(own.best_known.iloc[0])]
    # A mean has one decimal more than the makespans.
    decimals = 1 + max(
        len(_makespan(best).text.partition(".")[2]) for best in own.best[own.runs > 0]
    )
    figures = {row.label: row for row in own.itertuples()}
    for label in labels:
        if (row := figures.get(label)) is None:
            cells += [_Cell(None, "")] * (3 if label in several else 2)
            continue
        cells.append(_makespan(row.best, row.is_best))
        if label in several:
            cells.append(_Cell(row.mean, fixed(row.mean, decimals), row.is_best_mean))
        cells.append(_Cell(row.deviation, fixed(row.deviation), row.is_best_mean))
    gap = own.gap.min()
    return [*cells, _makespan(own.lower_bound.iloc[0]), _Cell(gap, gap_as_cell(gap))]


def _means(frame: pd.DataFrame) -> pd.Series:
    return frame.groupby("label").deviation.agg(lambda values: values.mean(skipna=False))


def _mean_row(frame: pd.DataFrame, labels: list[str], several: set[str]) -> list[_Cell]:
    name, means, blank = f"Mean of {frame.instance.nunique()}", _means(frame), _Cell(None, "")
    cells = [_Cell(name, name), blank]
    has_no_rival = len(means) == 1 and len(labels) > 1
    for label in labels:
        cells += [blank, blank] if label in several else [blank]
        mean = means.get(label)
        if mean is None:
            cells.append(blank)
        else:
            is_bold = not has_no_rival and _is_least(mean, means.min())
            cells.append(_Cell(mean, fixed(mean), is_bold))
    return [*cells, blank, blank]


def _notes(frame: pd.DataFrame, several: set[str]) -> list[str]:
    if several:
        seeds = counted(frame.runs.max(), "seed") if frame.runs.max() > 1 else "published runs"
        notes = [
            f"Best and mean: over {seeds}. %: the mean's deviation "
            "from the best known. The least best and the least mean of each row stand out."
        ]
    else:
        notes = ["%: the deviation from the best known. The least of each row stands out."]
    notes.append("Optimality: the best lower bound, and the % by which the row's best exceeds it.")
    if frame.groupby("label").size().nunique() > 1:
        notes.append("A mean is blank where a column lacks one of the instances that it covers.")
    if empty := set(frame.label[frame["mean"].isna()]):
        notes.append(f"A dash under {listed(empty)} means that a run found no schedule.")
    return notes
