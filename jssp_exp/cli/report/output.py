"""Writes a report to standard output or to a file, in the chosen format."""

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
    from jssp_exp.report.table import Table

TABLE_FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".xlsx": "xlsx"}
IMAGE_FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf"}


def add_output(parser: ArgumentParser, formats: dict[str, str] = TABLE_FORMATS) -> None:
    parser.add_argument("--output", type=Path, metavar="FILE", help="the file to write")
    if choices := list(formats.values()):
        parser.add_argument(
            "--format", choices=choices, help=f"default: by the ending of --output, or {choices[0]}"
        )


def protect_inputs(output: Path | None, inputs: Iterable[str]) -> None:
    """Refuse to overwrite a file that the command reads."""
    if output is None or not output.is_file():
        return
    paths = [
        part
        for argument in inputs
        for part in (argument, *argument.split(","), argument.rpartition(":")[0])
    ]
    if any(os.path.isfile(argument) and output.samefile(argument) for argument in paths):  # noqa: PTH113
        raise JsspError(f"--output {output} is also read by this command; choose another name")


def format_of(arguments: Namespace, by_suffix: dict[str, str]) -> str:
    """Return the format given by --format, or else by the extension of --output, or the first."""
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    if suffix and suffix not in by_suffix and not arguments.format:
        raise unknown("ending of --output", suffix, by_suffix)
    return arguments.format or by_suffix.get(suffix) or next(iter(by_suffix.values()))


def emit(arguments: Namespace, *tables: Table) -> None:
    """Write a report's tables. CSV and xlsx get one frame, and the notes go to standard error."""
    from jssp_exp.report.formats.documents import as_csv, as_markdown, as_workbook
    from jssp_exp.report.formats.latex import as_latex
    from jssp_exp.report.formats.terminal import as_text
    from jssp_exp.report.table import merged

    file_format = format_of(arguments, TABLE_FORMATS)
    if file_format == "xlsx" and not arguments.output:
        raise JsspError("a workbook needs a file: add --output NAME.xlsx")
    if formatter := {"text": as_text, "markdown": as_markdown, "latex": as_latex}.get(file_format):
        content = "\n".join(map(formatter, tables)).encode()
    else:
        table = merged(tables)
        content = as_workbook(table) if file_format == "xlsx" else as_csv(table).encode()
        for note in (table.title, *table.notes):
            notice(note)
    write_output(arguments.output, content)


def write_output(output: Path | None, content: bytes) -> None:
    if output is None:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()
        return
    if output.exists() and not output.is_file():
        output.write_bytes(content)  # A device or a pipe must not be replaced by a file.
    else:
        write_atomically(output.resolve(), content)
    notice(f"Wrote {output}")
