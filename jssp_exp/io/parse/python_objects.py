"""What a program hands over in place of a file: lists, mappings and DataFrames."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.numbers import as_cell
from jssp_exp.io.parse.rows_and_columns import Column, Row
from jssp_exp.problem.instance import check_size


def is_frame(value: Any) -> bool:
    """Asked without importing pandas, which is slow to start."""
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__) and hasattr(
        value, "iloc"
    )


def nested_cells(value: Any) -> Any:
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [item if type(item) is int else nested_cells(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): nested_cells(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        raise JsspError("a set has no order; give a list")
    return value if isinstance(value, bool) else as_cell(value)


def table_of_frame(frame: Any) -> Table:
    check_size(len(frame))
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.dtype.kind not in "iu":
        frame = (
            frame.reset_index(names="index", allow_duplicates=True)
            if frame.index.nlevels == 1
            else frame
        )
    header = Row(
        "the DataFrame",
        [" ".join(map(str, h)) if isinstance(h, tuple) else str(h) for h in frame.columns],
    )
    columns = [_column(frame.iloc[:, index]) for index in range(frame.shape[1])]
    return Table(header, columns, "row", np.arange(len(frame)), np.full(len(frame), len(columns)))


def _column(series: Any) -> Column:
    try:
        codes, values = series.factorize()
    except TypeError:  # cells that are lists
        codes, values = series.astype(str).factorize()
    cells = [*map(as_cell, values.to_numpy()), ""]  # a missing value has the code -1
    column = Column(cells, (codes % len(cells)).astype(np.int32))
    return column.take(np.arange(len(codes)))
