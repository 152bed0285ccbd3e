"""The paper's Table 4: HGA and HSS against the literature, family by family."""

import math
import re
import shlex
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from jssp_exp.configuration import options
from jssp_exp.errors import JsspError
from jssp_exp.groups import DEFAULT_READING
from jssp_exp.identity.labels import without_marks
from jssp_exp.problem.catalog import BOUNDS_DATE, bounds, bundled_names, family_of
from jssp_exp.report import paper
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.report.runs.comparable import caveats
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.runs.paper_tables import (
    Definitions,
    TableRuns,
    definitions_for,
    namesake_notes,
    under,
)
from jssp_exp.words import listed

EXPERIMENT = "table4"
REFERENCES = {"dev_bks": "best_known", "dev_avg": "papers_mean", "dev_best": "papers_best"}
MEASURES = {"avg_nr": "Avg.Nr", "dev_bks": "Dev.BKS", "dev_avg": "Dev.Avg", "dev_best": "Dev.Best"}
LITERATURE_NOTE = (
    "Avg.Nr, Dev.Avg and Dev.Best rest on other papers than the original's: on 53 papers of 2000 "
    f"to 2020 in Thomas Weise's survey. Dev.BKS is against the best known of {BOUNDS_DATE}."
)


def table(
    chosen: ChosenRuns,
    added: Sequence[str],
    best_of_seeds: bool,
    per_instance: bool,
    reading: str = DEFAULT_READING,
) -> Table:
    literature = _literature()
    makespans, notes = _makespans(chosen, literature, added, best_of_seeds, reading)
    frame = pd.concat(
        literature.assign(algorithm=name, makespan=literature.fingerprint.map(column))
        for name, column in makespans.items()
    )
    frame = frame[frame.fingerprint.isin(makespans.index)].reset_index(drop=True)
    for measure, reference in REFERENCES.items():
        frame[measure] = 100 * (frame.makespan / frame[reference] - 1)
    is_whole = len(makespans) == len(literature) and makespans.notna().all(axis=None)
    over_seeds = "the best" if best_of_seeds else "the mean"
    title = f"Table 4{'' if is_whole else ' (partial)'}: % above the literature{under(reading)}"
    notes = [f"Each instance counts with {over_seeds} of its seeds.", LITERATURE_NOTE, *notes]
    if per_instance:
        return _instances_table(f"{title}, by instance", frame, notes)
    return _summary_table(f"{title}, beside {paper.CITATION}", frame, literature, notes)


def _literature() -> pd.DataFrame:
    names = bundled_names(options.read("experiment", EXPERIMENT)["instances"])
    frame = pd.DataFrame([bounds()[name] for name in names])
    figures = frame[["papers", *REFERENCES.values()]].apply(pd.to_numeric, errors="coerce")
    return pd.concat(
        [
            frame.instance,
            frame.instance.map(family_of).rename("family"),
            frame.fingerprint,
            figures,
        ],
        axis=1,
    )


class _Columns(NamedTuple):
    """Configurations that share a budget and seeds: HGA and HSS, or one that the user added."""

    labels: dict[str, str]  # by config_id
    runs: pd.DataFrame
    words: str  # of the command that runs them


def _papers_columns(runs: pd.DataFrame, definitions: Definitions) -> _Columns:
    cells = options.cells_of(EXPERIMENT)
    labels = {definitions.configuration_of(**cell).id: cell["algorithm"] for cell in cells}
    return _Columns(
        labels,
        runs[runs.config_id.isin(list(labels))],
        f"+experiment={EXPERIMENT}{definitions.override}",
    )


def _added_columns(label: str, *choices: pd.DataFrame) -> _Columns:
    """From the first choice of runs that has the label."""
    for runs in choices:
        ids = runs.config_id[runs.label == label]
        if ids.empty:
            continue
        config_id = ids.iloc[0]
        words = f"algorithm={without_marks(label)} instances=paper".split()
        if _needs_users_files(runs.loc[ids.index[0]]):
            words.append("--config-dir=YOUR_FOLDER")
        return _Columns({config_id: label}, runs[runs.config_id == config_id], shlex.join(words))
    raise JsspError(
        f"no run on the paper's instances has the label '{label}'; there are "
        f"{listed(set(choices[-1].label)) or 'none'}"
    )


def _needs_users_files(run: pd.Series) -> bool:
    targets = re.findall(r'"_target_": "(.*?)"', run.config)
    is_own_code = not all(target.startswith("jssp_exp.") for target in targets)
    return is_own_code or run.algorithm not in options.names("algorithm")


def _makespans(
    chosen: ChosenRuns,
    literature: pd.DataFrame,
    added: Sequence[str],
    best_of_seeds: bool,
    reading: str,
) -> tuple[pd.DataFrame, list[str]]:
    """A row for each instance that the first columns have, and a column for each configuration."""
    names = dict(zip(literature.fingerprint, literature.instance, strict=True))
    choices = [r[r.fingerprint.isin(list(names))] for r in (chosen.runs, chosen.at_any_budget)]
    definitions = definitions_for(options.cells_of(EXPERIMENT), choices[0], reading)
    papers = _papers_columns(choices[0], definitions)
    order = list(dict.fromkeys([*papers.labels.values(), *added]))
    wanted = [papers, *(_added_columns(label, *choices) for label in order[len(papers.labels) :])]
    notes = list(definitions.notes)
    if papers.runs.empty:
        command = chosen.command(wanted.pop(0).words, None, [])
        namesakes = namesake_notes(choices[0], papers.labels)
        if not wanted:
            fault = f"no run of Table 4 is stored or passes the filters; make them with `{command}`"
            raise JsspError(". ".join([fault, *notes, *namesakes]))
        notes += [*namesakes, "No run of HGA or HSS is stored. To make them:", command]
    columns, all_used = [], []
    for labels, runs, words in wanted:
        used = TableRuns.among(runs, chosen)
        all_used.append(used.runs)
        by_seed = used.runs.set_index(["fingerprint", "config_id", "seed"]).makespan.unstack()
        # A run that found no schedule spoils a mean, but not a best.
        makespans = by_seed.min(axis=1) if best_of_seeds else by_seed.mean(axis=1, skipna=False)
        columns.append(makespans.unstack().rename(columns=labels))
        who = " and ".join(paper.NAMES.get(label, label) for label in labels.values())
        notes += [
            f"{who}: {used.description}.",
            *used.notes(chosen, labels, names, words, wants_every_seed=False),
        ]
    notes += caveats(pd.concat(all_used))
    return pd.concat(columns, axis=1).reindex(index=columns[0].index, columns=order), notes


def _summary_table(
    title: str, by_instance: pd.DataFrame, literature: pd.DataFrame, notes: list[str]
) -> Table:
    printed = {(row["family"], row["algorithm"]): row for row in paper.printed("table4")}
    sizes = literature.groupby("family", sort=False).size()
    algorithms = list(by_instance.algorithm.unique())
    records = []
    for family, algorithm in ((family, name) for family in sizes.index for name in algorithms):
        part = by_instance[(by_instance.family == family) & (by_instance.algorithm == algorithm)]
        ours = part.rename(columns={"papers": "avg_nr"})[list(MEASURES)].mean()
        theirs = printed.get((family, algorithm), {})
        records.append(
            {"family": family, "algorithm": algorithm, "instances": len(part)}
            # All columns of a row cover the same instances, or none.
            | dict(ours if part.makespan.notna().all() else ours * math.nan)
            | {f"paper_{measure}": float(theirs.get(measure, math.nan)) for measure in MEASURES}
        )
    frame = pd.DataFrame(records)
    columns = [
        (name, prefix)
        for name in algorithms
        for prefix in (("", "paper_") if name in paper.NAMES else ("",))
    ]
    rows = []
    for family, part in frame.groupby("family", sort=False):
        count, figures = part.instances.iloc[0], part.set_index("algorithm")
        name = (
            f"{family} ({count})"
            if count == sizes[family]
            else f"{family} ({count} of {sizes[family]})"
        )
        for measure, heading in MEASURES.items():
            digits = 0 if measure == "avg_nr" else 2
            cells = [fixed(figures[prefix + measure][one], digits) for one, prefix in columns]
            rows.append([name if measure == "avg_nr" else "", heading, *cells])
    header = [f"{_heading(name)}\n{'paper' if prefix else 'ours'}" for name, prefix in columns]
    return Table(title, ["Family", "Measure", *header], rows, notes, text_columns=2, frame=frame)


def _instances_table(title: str, frame: pd.DataFrame, notes: list[str]) -> Table:
    algorithms = frame.algorithm.unique()
    rows = []
    for name, part in frame.groupby("instance", sort=False):
        cells = [(fixed(row.makespan, 1), fixed(row.dev_bks)) for row in part.itertuples()]
        rows.append(
            [name, fixed(part.best_known.iloc[0], 0), *(cell for two in cells for cell in two)]
        )
    header = [
        f"{_heading(name)}\n{what}" for name in algorithms for what in ("makespan", "Dev.BKS")
    ]
    return Table(title, ["Instance", "Best\nknown", *header], rows, notes, frame=frame)


def _heading(algorithm: str) -> str:
    return paper.NAMES.get(algorithm, algorithm).replace(" ", "\n")
