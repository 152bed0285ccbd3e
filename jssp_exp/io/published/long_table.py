"""A long table: a column names the method, and each row has one of its results.

instance,method,seed,makespan
ft10,GA,0,951
ft10,TS,0,930
"""

import unicodedata

from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.published.common.column_roles import ColumnRoles
from jssp_exp.io.published.common.figures import filled_down, publication_of
from jssp_exp.io.published.common.publication import Publication
from jssp_exp.io.reasons import Mismatch


def read(roles: ColumnRoles) -> list[Publication] | Mismatch:
    if not roles.labels:
        return Mismatch("no column names the methods")
    by_label: dict[str, list[Row]] = {}
    labels: dict[str, str] = {}
    for row in filled_down(roles):
        label = " ".join(filter(None, (row.cells[at] for at in roles.labels)))
        spelling = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        by_label.setdefault(labels.setdefault(spelling, label), []).append(row)
    is_alone = len(roles.methods) == 1
    return [
        publication_of(label if is_alone else f"{label} {method.name}", method, rows, roles)
        for label, rows in by_label.items()
        for method in roles.methods
    ]
