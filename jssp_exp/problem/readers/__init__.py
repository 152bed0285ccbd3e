"""Reading the instance files that people have. The content decides the form, not the name."""

import logging
import re
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.readers.arrays import read_npy
from jssp_exp.problem.readers.draft import Draft, Source
from jssp_exp.problem.readers.encodings import decoded
from jssp_exp.problem.readers.json_forms import read_json
from jssp_exp.problem.readers.options import FORMS, MAX_BYTES, ReadOptions
from jssp_exp.problem.readers.tables import read_delimited
from jssp_exp.problem.readers.text import read_text
from jssp_exp.problem.readers.workbooks import read_workbook

__all__ = ["ReadOptions", "read_file"]
log = logging.getLogger(__name__)
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    source = Source(path.stem, path.suffix.lower(), options)
    try:
        drafts = _drafts(_content(path), source)
        instances = [
            draft.instance(_name(draft, index, len(drafts), source), options)
            for index, draft in enumerate(drafts, start=1)
        ]
    except JsspError as error:
        raise JsspError(f"{path}: {error}") from None
    for doubt in dict.fromkeys(source.doubts):
        log.warning(f"{path}: {doubt}")
    return instances


def _content(path: Path) -> bytes:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise JsspError(f"the file is beyond the limit of {MAX_BYTES // 2**20} MB")
        with path.open("rb") as file:
            return file.read(MAX_BYTES)
    except OSError as error:
        raise JsspError(error.strerror) from error


def _drafts(content: bytes, source: Source) -> list[Draft]:
    if content.startswith(b"\x93NUMPY"):
        return read_npy(content, source)
    if content.startswith(b"PK\x03\x04"):
        return read_workbook(content, source)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise JsspError("an old or encrypted Excel file; save it as .xlsx or CSV")
    text = decoded(content, source)
    if not text.strip():
        raise JsspError("the file is empty")
    if source.suffix in (".json", ".jsonl") or _JSON_START.match(text):
        return read_json(text, source)
    if source.suffix == ".dzn":
        raise JsspError(f"MiniZinc data is not read. {FORMS}")
    return read_delimited(text, source) or read_text(text, source)


def _name(draft: Draft, index: int, count: int, source: Source) -> str:
    if count == 1:
        return source.name
    return draft.name or f"{source.name}_{index:0{len(str(count))}}"
