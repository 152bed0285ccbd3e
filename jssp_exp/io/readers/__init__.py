"""Reading the instances that people have. The content decides the form, not the file's name.

Each form is first turned into cells: a `Table`, rows of numbers, or nested lists. From there one
way leads through a `Draft` to a checked instance. What a reading leaves out gets a notice.
"""

from pathlib import Path
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.arrays import NPY, npy_array, read_array
from jssp_exp.io.readers.cells import Source
from jssp_exp.io.readers.draft import Draft
from jssp_exp.io.readers.encodings import decoded
from jssp_exp.io.readers.files import File, is_workbook, unpacked
from jssp_exp.io.readers.literals import parsed
from jssp_exp.io.readers.nested import read_nested
from jssp_exp.io.readers.objects import read_object
from jssp_exp.io.readers.options import ReadOptions
from jssp_exp.io.readers.pages import read_text
from jssp_exp.io.readers.schedules import read_schedule
from jssp_exp.io.readers.workbooks import read_workbook
from jssp_exp.problem.instance import Instance

__all__ = ["ReadOptions", "read_data", "read_file", "read_schedule"]


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    try:
        return [one for file in unpacked(path) for one in _in_file(file, path, options)]
    except JsspError as error:
        raise JsspError(f"{path}: {error}") from None


def read_data(data: Any, options: ReadOptions) -> list[Instance]:
    """The instances in lists, mappings, an array or a DataFrame."""
    source = Source("", "", options)
    instances = [draft.instance("", source) for draft in read_object(data, source)]
    source.tell("")
    return instances


def _in_file(file: File, path: Path, options: ReadOptions) -> list[Instance]:
    source = Source(file.name, file.suffix, options)
    member = f"{file.member}: " if file.member else ""
    try:
        drafts = _drafts(file.content, source)
        instances = [
            draft.instance(_name(draft, index, len(drafts), source), source)
            for index, draft in enumerate(drafts, start=1)
        ]
    except JsspError as error:
        raise JsspError(f"{member}{error}") from None
    source.tell(f"{path}: {member}")
    return instances


def _drafts(content: bytes, source: Source) -> list[Draft]:
    if content.startswith(NPY):
        return read_array(npy_array(content), source)
    if is_workbook(content):
        return read_workbook(content, source)
    text = decoded(content, source)
    if not text.strip():
        raise JsspError("the file is empty")
    data = parsed(text, source)
    return read_text(text, source) if data is None else read_nested(data, source)


def _name(draft: Draft, index: int, count: int, source: Source) -> str:
    if count == 1:
        return source.name
    return draft.name or f"{source.name}_{index:0{len(str(count))}}"
