"""Where a report goes, and in which format."""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from jssp_exp.console import notice
from jssp_exp.errors import JsspError, unknown
from jssp_exp.results.files import write_atomically

if TYPE_CHECKING:
    from jssp_exp.report.formats.table import Table

TABLE_FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".xlsx": "xlsx"}
IMAGE_FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf"}


def add_output(parser: ArgumentParser, formats: dict[str, str] = TABLE_FORMATS) -> None:
    parser.add_argument("--output", type=Path, metavar="FILE", help="where to write it")
    if choices := list(formats.values()):
        parser.add_argument("--format", choices=choices, help=f"by --output, else {choices[0]}")


def spare_inputs(output: Path | None, inputs: Iterable[str]) -> None:
    """A shop's file and its plan are easily given one name."""
    if output is None or not output.is_file():
        return
    named = [part for word in inputs for part in (word, *word.split(","), word.rpartition(":")[0])]
    if any(os.path.isfile(word) and output.samefile(word) for word in named):  # noqa: PTH113
        raise JsspError(f"--output {output} is also read by this command; choose another name")


def format_of(arguments: Namespace, by_suffix: dict[str, str]) -> str:
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    if suffix and suffix not in by_suffix and not arguments.format:
        raise unknown("ending of --output", suffix, by_suffix)
    return arguments.format or by_suffix.get(suffix) or next(iter(by_suffix.values()))


def emit(arguments: Namespace, *tables: Table) -> None:
    """CSV and xlsx have one table with all figures, and their notes go to stderr."""
    from jssp_exp.report.formats import documents as formats
    from jssp_exp.report.formats.table import with_figures

    kind = format_of(arguments, TABLE_FORMATS)
    if kind == "xlsx" and not arguments.output:
        raise JsspError("a workbook needs a file: add --output NAME.xlsx")
    if kind in formats.TEXT_FORMATS:
        content = "\n".join(map(formats.TEXT_FORMATS[kind], tables)).encode()
    else:
        table = with_figures(tables)
        content = formats.as_workbook(table) if kind == "xlsx" else formats.as_csv(table).encode()
        for note in (table.title, *table.notes):
            notice(note)
    put(arguments.output, content)


def put(output: Path | None, content: bytes) -> None:
    if output is None:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()
        return
    if output.exists() and not output.is_file():
        output.write_bytes(content)  # a device or a pipe is written to, not replaced
    else:
        write_atomically(output.resolve(), content)
    notice(f"Wrote {output}")
