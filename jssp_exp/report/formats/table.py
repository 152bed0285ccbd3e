# ALIAS: use jssp_exp.report.table
# mypy: ignore-errors
from jssp_exp.report import table
from jssp_exp.report.table import fixed, seconds_cell

__all__ = ["Table", "fixed", "seconds_cell"]


class Table:
    def __new__(cls, *arguments, **keywords):
        return table.Table.from_rows(*arguments, **keywords)
