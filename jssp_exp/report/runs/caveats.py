"""What a reader must know before trusting a figure that rests on some runs."""

import json

import pandas as pd

from jssp_exp.report.runs.best_known import best_known_notes
from jssp_exp.report.runs.chosen import listed
from jssp_exp.report.runs.traces import trace_notes


def caveats(runs: pd.DataFrame) -> list[str]:
    return [
        *trace_notes(runs),
        *best_known_notes(runs),
        *_processor_notes(runs),
        *_ortools_notes(runs),
    ]


def _processor_notes(runs: pd.DataFrame) -> list[str]:
    processors = set(runs.cpu[runs.budget_seconds.notna()].dropna())
    if len(processors) < 2:
        return []
    return [
        "Runs with a time budget come from different processors, and a faster one gets further "
        f"in the same time: {listed(processors)}. --where cpu=NAME keeps one."
    ]


def _ortools_notes(runs: pd.DataFrame) -> list[str]:
    libraries = runs.library_versions[runs.config.str.contains('.CpSat"', regex=False)]
    versions = {json.loads(one).get("ortools") for one in set(libraries.dropna())} - {None}
    if len(versions) < 2:
        return []
    return [f"CP-SAT's runs come from different versions of OR-Tools: {listed(versions)}."]
