"""Defines `Document`, which presents one input in the forms that the file formats need."""

import re
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.archives import is_workbook, read_files
from jssp_exp.io.parse.binary import NPY_MAGIC, parse_npy, parse_workbook
from jssp_exp.io.parse.encodings import decode
from jssp_exp.io.parse.grids import Grid, text_grids
from jssp_exp.io.parse.headings import mentions_other_data
from jssp_exp.io.parse.literals import parse_literals
from jssp_exp.io.parse.nested import from_python
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.tables import DataTable


class Document:
    """A document is one input, a file or a Python object, whose format is not yet known.

    A file is given as its bytes in `content`, and a Python object as `value`. `source` has the
    input's name, the user's options and the warnings so far.

    Each format asks for the form that it understands, such as `text`, `array` or `sheets`. A form
    is parsed on first use, and is empty or None if the input does not have it. A `Grid` is rows of
    cells in which no header has been identified yet.
    """

    def __init__(self, source: Source, content: bytes | None = None, value: Any = None) -> None:
        self.source, self.value = source, value
        self._content, self.size = content, len(content or b"")

    @classmethod
    def open(cls, path: Path, options: ReadOptions) -> "Document":
        """Open a file, which may be compressed."""
        file, *others = read_files(path)
        if others:
            raise JsspError(f"the zip file holds {len(others) + 1} files, but one is expected")
        return cls(Source(file.name, file.suffix, options), file.content)

    @cached_property
    def array(self) -> np.ndarray | None:
        """This is the numeric array of a .npy file or of a NumPy value."""
        if self._content and self._content.startswith(NPY_MAGIC):
            return parse_npy(self._content)
        is_array = isinstance(self.value, np.ndarray) and self.value.dtype.kind in "iuf"
        return self.value if is_array else None

    @cached_property
    def frame(self) -> DataTable | None:
        """This is a pandas DataFrame given as `value`, converted to a `DataTable`."""
        return DataTable.of_frame(self.value) if is_frame(self.value) else None

    @cached_property
    def sheets(self) -> dict[str, Grid]:
        return parse_workbook(self._content) if self._content and is_workbook(self._content) else {}

    @cached_property
    def text(self) -> str:
        if self._content is None or self.array is not None or self.sheets:
            return ""
        text = decode(self._content, self.source)
        if not text.strip():
            raise JsspError("the file is empty")
        return text

    @cached_property
    def data(self) -> Any:
        """These are the nested lists and dicts of JSON, Python, OPL or MiniZinc data."""
        if self.value is None or self.array is not None or self.frame:
            return parse_literals(self.text, self.source) if self.text else None
        try:
            return from_python(self.value)
        except RecursionError as error:
            raise JsspError("the data is nested too deeply") from error

    @property
    def grids(self) -> list[Grid]:
        """These grids may hold a table: each worksheet, or the text split at each delimiter."""
        if self.frame:
            return [self.frame.as_grid()]
        return text_grids(self.text) if self.text else list(self.sheets.values())

    @property
    def pages(self) -> dict[str, Grid]:
        """These are the worksheets by title, or else the whole text under an empty title."""
        return self.sheets or {"": Grid(self.text)}

    @property
    def data_sheets(self) -> dict[str, Grid]:
        """These are the worksheets whose titles suggest no other data, such as setup times."""
        sheets = self.sheets
        return {t: sheets[t] for t in sheets if len(sheets) == 1 or not mentions_other_data(t)}

    @cached_property
    def sheet_shapes(self) -> dict[str, tuple[int, int]]:
        widths = {t: [len(row) for _, row in g.numbered_rows()] for t, g in self.sheets.items()}
        return {title: (len(rows), max(rows)) for title, rows in widths.items()}

    @property
    def assumes_decimal_point(self) -> bool:
        """This is false if semicolons separate numbers, which suggests decimal commas."""
        return not (";" in self.text and re.search(r"\d; ?\d", self.text))


def is_frame(value: Any) -> bool:
    """Return whether a value is a pandas DataFrame, without the slow import of pandas."""
    has_dataframe_class = any(base.__name__ == "DataFrame" for base in type(value).__mro__)
    return has_dataframe_class and hasattr(value, "iloc")
