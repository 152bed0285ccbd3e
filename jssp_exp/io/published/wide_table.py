"""A wide table: a column of makespans for each method, or just one.

    instance,makespan          Problem  BKS  GA best  GA mean  TS
    ft10,930                   ft10     930  937      951.4    930

With a column of seeds, each row is a run.
"""

from jssp_exp.io.published.common.column_roles import ColumnRoles
from jssp_exp.io.published.common.figures import filled_down, publication_of
from jssp_exp.io.published.common.publication import Publication
from jssp_exp.io.reasons import Mismatch


def read(roles: ColumnRoles) -> list[Publication] | Mismatch:
    rows = filled_down(roles)
    return [publication_of(method.name, method, rows, roles) for method in roles.methods]
