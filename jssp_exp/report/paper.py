"""The figures that the paper prints, for the column beside ours."""

import csv

from jssp_exp.resources import INSTANCES

CITATION = "Sels, Craeymeersch and Vanhoucke (2011)"
NAMES = {"ga": "HGA", "ss": "HSS"}


def printed(table: str) -> list[dict[str, str]]:
    with (INSTANCES / "paper" / f"{table}.csv").open(newline="") as file:
        return list(csv.DictReader(file))
