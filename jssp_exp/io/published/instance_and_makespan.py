"""Reading published makespans: the bundled figures of three engines, or a user's CSV."""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from jssp_exp.errors import JsspError
from jssp_exp.io.options import ReadOptions
from jssp_exp.io.parse.encodings import decoded
from jssp_exp.io.parse.numbers import Notation, duration_of, looks_numeric, notation_of
from jssp_exp.io.parse.source import Source
from jssp_exp.resources import INSTANCES
from jssp_exp.words import listed

ENGINES = {
    "optalcp": "OptalCP 2026.4.0",
    "cp_optimizer": "CP Optimizer 22.1.1",
    "cp_sat": "CP-SAT 9.15",
}
_ENGINE_SECONDS = 600.0
_ENGINE_HARDWARE = "4-core Intel i7-1185G7"
_NEEDED, _OPTIONAL = ("instance", "makespan"), ("seconds", "hardware")
_BLANKS = {"", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "na", "n/a", "#n/a", "nan", "null", "none"}
_HEADER_WITHIN = 50
_MAX_BYTES = 16 * 2**20


class Figure(NamedTuple):
    instance: str
    makespan: Decimal | None  # in the instance's units; None if no schedule was found
    seconds: float
    hardware: str | None


@dataclass
class Publication:
    name: str
    origin: str
    figures: list[Figure]
    is_engine: bool = False  # its names are JSPLib's, never those of a user's files
    notes: list[str] = field(default_factory=list)


def read_engine(name: str) -> Publication:
    with (INSTANCES / "engines.csv").open(newline="") as file:
        makespans = {row["instance"]: row[name] for row in csv.DictReader(file)}
    figures = [
        Figure(instance, Decimal(text) if text else None, _ENGINE_SECONDS, _ENGINE_HARDWARE)
        for instance, text in makespans.items()
    ]
    origin = f"{ENGINES[name]} in JSPLib's comparison, as of August 2026"
    return Publication(name, origin, figures, is_engine=True)


def read_csv(path: Path) -> Publication:
    """A row with no makespan is a gap, since the file does not say why it has none."""
    try:
        publication = Publication(path.stem, f"the figures of {path.name}", [])
        rows = _records(_text(path, publication), publication)
        publication.figures = list(_figures(rows))
        if not publication.figures:
            raise JsspError("no row has a makespan")
    except JsspError as error:
        raise JsspError(f"{path}: {error}") from None
    return publication


def _text(path: Path, publication: Publication) -> str:
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise JsspError(f"the file is beyond the limit of {_MAX_BYTES // 2**20} MB")
    source = Source(path.stem, path.suffix, ReadOptions())
    try:
        text = decoded(content, source)
    except JsspError:
        raise JsspError("the file cannot be read as text; save it as CSV in UTF-8") from None
    if source.doubts:
        publication.notes.append(f"{path.name} is not UTF-8; if names look wrong, save it as such.")
    return text


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [" ".join(cell.split()) for cell in raw]
            if any(cells) and not cells[0].startswith("# "):
                yield reader.line_num, cells
    except csv.Error as error:
        raise JsspError(f"line {reader.line_num}: {error}") from error


def _records(text: str, publication: Publication) -> list[dict[str, str]]:
    """The rows below the header, by column, with their `line` and the `delimiter`."""
    for delimiter in ",;\t|":
        rows = _rows(text, delimiter)
        for _, header in islice(rows, _HEADER_WITHIN):
            if set(_NEEDED) <= {cell.casefold() for cell in header}:
                columns = _columns(header, publication)
                return [
                    _record(line, cells, columns, len(header)) | {"delimiter": delimiter}
                    for line, cells in rows
                    if cells != header
                ]
    first = text.strip().partition("\n")[0].strip()
    raise JsspError(f"no line names the columns instance and makespan; the first is {first!r:.80}")


def _columns(header: list[str], publication: Publication) -> dict[str, int]:
    names = [cell.casefold() for cell in header]
    known = [name for name in (*_NEEDED, *_OPTIONAL) if name in names]
    if twice := [name for name in known if names.count(name) > 1]:
        raise JsspError(f"two columns are named {twice[0]}; give each method a file of its own")
    if ignored := {cell for cell in header if cell and cell.casefold() not in known}:
        publication.notes.append(
            f"Of {publication.name}, only the columns instance, makespan, seconds and hardware are "
            f"read. These are ignored: {listed(ignored)}."
        )
    return {name: names.index(name) for name in known}


def _record(line: int, cells: list[str], columns: dict[str, int], width: int) -> dict[str, str]:
    if any(cells[width:]):
        raise JsspError(
            f"line {line}: {len(cells)} cells under a header of {width}; a value with a comma "
            "needs quotes"
        )
    padded = cells + [""] * width
    values = {name: padded[index] for name, index in columns.items()}
    filled = {name: value for name, value in values.items() if value.casefold() not in _BLANKS}
    return filled | {"line": str(line)}


def _figures(records: list[dict[str, str]]) -> Iterator[Figure]:
    numbers = [r[key] for r in records for key in ("makespan", "seconds") if key in r]
    has_semicolons = any(record["delimiter"] == ";" for record in records)
    mark = notation_of(filter(looks_numeric, numbers), ReadOptions(), not has_semicolons)
    for record in records:
        if "makespan" not in record:
            continue
        if "instance" not in record:
            raise JsspError(f"line {record['line']}: the instance is missing")
        seconds = float(_number(record, "seconds", mark)) if "seconds" in record else math.nan
        makespan = _number(record, "makespan", mark)
        yield Figure(record["instance"], makespan, seconds, record.get("hardware"))


def _number(record: dict[str, str], column: str, mark: Notation) -> Decimal:
    text = record[column].rstrip("*")  # papers star an optimal makespan
    try:
        return Decimal(duration_of(text, mark))
    except JsspError:
        is_ambiguous = re.fullmatch(r"\d{1,3}[.,]\d{3}", text)
        fault = (
            "may have decimals or thousands; write it without a thousands mark, or with 4 decimals"
            if is_ambiguous
            else "is not a number from 0 with at most 9 decimals"
        )
        raise JsspError(f"line {record['line']}: '{text[:40]}' under {column} {fault}") from None
