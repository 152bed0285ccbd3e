"""Shops that a program holds: lists of routings, mappings, arrays and DataFrames."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.arrays import read_array
from jssp_exp.io.readers.cells import Column, Row, Source
from jssp_exp.io.readers.draft import Draft
from jssp_exp.io.readers.job_lists import are_pairs
from jssp_exp.io.readers.nested import read_nested
from jssp_exp.io.readers.numbers import as_cell
from jssp_exp.io.readers.shop_tables import read_table
from jssp_exp.io.readers.table import Table
from jssp_exp.problem.instance import check_size


def is_frame(value: Any) -> bool:
    """Asked without importing pandas, which is slow to start."""
    return any(kind.__name__ == "DataFrame" for kind in type(value).__mro__) and hasattr(
        value, "iloc"
    )


def read_object(value: Any, source: Source) -> list[Draft]:
    if is_frame(value):
        return [read_table(_table(value), source)]
    if isinstance(value, np.ndarray) and value.dtype.kind in "iuf":
        return read_array(value, source)
    try:
        nested = _nested(value)
    except RecursionError as error:
        raise JsspError("the data is nested too deeply") from error
    are_routings = isinstance(nested, list) and all(map(are_pairs, nested))
    may_be_matrices = are_routings and len(nested) == 2 and isinstance(value[0], np.ndarray)
    if are_routings and not may_be_matrices and not source.options.layout:
        # Routings are (machine, duration) by definition, so nothing is in doubt.
        source = replace(source, options=replace(source.options, layout="pairs"))
    return read_nested(nested, source)


def _nested(value: Any) -> Any:
    if isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim):
        return [item if type(item) is int else _nested(item) for item in value]
    if isinstance(value, Mapping):
        return {str(key): _nested(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        raise JsspError("a set has no order; give a list")
    return value if isinstance(value, bool) else as_cell(value)


def _table(frame: Any) -> Table:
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
