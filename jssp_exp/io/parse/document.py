"""A file, or a program's data, in the shapes that formats look at."""

import re
from functools import cached_property
from typing import Any

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.io.parse.archives import is_workbook
from jssp_exp.io.parse.arrays import NPY, npy_array
from jssp_exp.io.parse.encodings import decoded
from jssp_exp.io.parse.headed_table import Table
from jssp_exp.io.parse.literals import parsed
from jssp_exp.io.parse.python_objects import is_frame, nested_cells, table_of_frame
from jssp_exp.io.parse.source import Source
from jssp_exp.io.parse.workbooks import Sheets, sheets_of


class Document:
    """Each shape is worked out when it is first asked for, and is empty for other kinds of file."""

    def __init__(self, source: Source, content: bytes | None = None, value: Any = None) -> None:
        self.source, self.value = source, value
        self._content, self.size = content, len(content or b"")

    @cached_property
    def array(self) -> np.ndarray | None:
        if self._content and self._content.startswith(NPY):
            return npy_array(self._content)
        is_array = isinstance(self.value, np.ndarray) and self.value.dtype.kind in "iuf"
        return self.value if is_array else None

    @cached_property
    def frame(self) -> Table | None:
        return table_of_frame(self.value) if is_frame(self.value) else None

    @cached_property
    def sheets(self) -> Sheets:
        return sheets_of(self._content) if self._content and is_workbook(self._content) else {}

    @cached_property
    def text(self) -> str:
        """Decoded, with plain line ends."""
        if self._content is None or self.array is not None or self.sheets:
            return ""
        text = decoded(self._content, self.source)
        if not text.strip():
            raise JsspError("the file is empty")
        return text

    @cached_property
    def data(self) -> Any:
        """The lists and mappings of JSON, Python, OPL or MiniZinc; else None."""
        if self.value is None or self.array is not None or self.frame:
            return parsed(self.text, self.source) if self.text else None
        try:
            return nested_cells(self.value)
        except RecursionError as error:
            raise JsspError("the data is nested too deeply") from error

    @property
    def point_is_usual(self) -> bool:
        """Semicolons part the numbers where a comma is the decimal mark."""
        return not (";" in self.text and re.search(r"\d; ?\d", self.text))
