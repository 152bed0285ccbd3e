"""Loads the results that the paper reports, which the tables show beside ours."""

import csv

from jssp_exp.resources import INSTANCES

CITATION = "Sels, Craeymeersch and Vanhoucke (2011)"
NAMES = {"ga": "HGA", "ss": "HSS"}


def printed(table: str) -> list[dict[str, str]]:
    """Return the rows of one of the paper's tables, as they are printed there."""
    with (INSTANCES / "paper" / f"{table}.csv").open(newline="") as file:
        return list(csv.DictReader(file))
