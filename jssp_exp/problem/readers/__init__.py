"""Reading the instance files that people have. The content decides the form, not the name."""

import logging
import re
from pathlib import Path

from jssp_exp.errors import JsspError
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.readers.arrays import read_npy
from jssp_exp.problem.readers.draft import Draft, Source
from jssp_exp.problem.readers.encodings import decoded
from jssp_exp.problem.readers.files import File, is_workbook, unpacked
from jssp_exp.problem.readers.json_forms import read_json
from jssp_exp.problem.readers.options import FORMS, ReadOptions
from jssp_exp.problem.readers.tables import read_delimited
from jssp_exp.problem.readers.text import read_text
from jssp_exp.problem.readers.workbooks import read_workbook

__all__ = ["ReadOptions", "read_file"]
log = logging.getLogger(__name__)
_JSON_START = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')


def read_file(path: Path, options: ReadOptions) -> list[Instance]:
    try:
        return [one for file in unpacked(path) for one in _instances(file, path, options)]
    except JsspError as error:
        raise JsspError(f"{path}: {error}") from None


def _instances(file: File, path: Path, options: ReadOptions) -> list[Instance]:
    source = Source(file.name, file.suffix, options)
    member = f"{file.member}: " if file.member else ""
    try:
        drafts = _drafts(file.content, source)
        instances = [
            draft.instance(_name(draft, index, len(drafts), source), options)
            for index, draft in enumerate(drafts, start=1)
        ]
    except JsspError as error:
        raise JsspError(f"{member}{error}") from None
    for doubt in dict.fromkeys(source.doubts):
        log.warning(f"{path}: {member}{doubt}")
    return instances


def _drafts(content: bytes, source: Source) -> list[Draft]:
    if content.startswith(b"\x93NUMPY"):
        return read_npy(content, source)
    if is_workbook(content):
        return read_workbook(content, source)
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
