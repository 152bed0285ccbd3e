"""Reads published results from a file, a DataFrame, or the bundled results of a solver.

A method is an algorithm whose results a table reports. An engine is one of the constraint
programming solvers whose results are bundled with this package.
"""

import csv
from dataclasses import replace
from decimal import Decimal
from typing import Any

from jssp_exp.errors import JsspError, unknown
from jssp_exp.io.errors import located
from jssp_exp.io.parse.document import Document, is_frame
from jssp_exp.io.parse.names import join_names
from jssp_exp.io.parse.source import Source
from jssp_exp.io.published.columns import ColumnRoles, NoMakespansError
from jssp_exp.io.published.instance_names import InstanceNames
from jssp_exp.io.published.named_columns import (
    NamedColumns,
    NoSuchColumnError,
    PublishedOptions,
    columns_flag,
)
from jssp_exp.io.published.results import PublishedMethod, PublishedResult, read_methods
from jssp_exp.io.published.tables import ResultTable, find_result_tables
from jssp_exp.resources import INSTANCES, user_path

ENGINES = {
    "optalcp": "OptalCP 2026.4.0",
    "cp_optimizer": "CP Optimizer 22.1.1",
    "cp_sat": "CP-SAT 9.15",
}
_ENGINE_SETUP = 600.0, "4-core Intel i7-1185G7"  # Each run had these seconds and this hardware.


def read_published(spec: Any, names: InstanceNames, named: NamedColumns) -> list[PublishedMethod]:
    """Return the methods in a file or a DataFrame, or the bundled engine of that name."""
    if is_frame(spec):
        document = Document(Source("table", "", PublishedOptions()), value=spec)
        with located("the DataFrame"):
            return _read_document(document, "the DataFrame", names, named)
    if spec in ENGINES:
        return [_read_engine(spec)]
    path = user_path(spec)
    if not path.exists() or path.is_dir():
        raise unknown("published source", spec, [*ENGINES, "or an existing file"])
    with located(path):
        return _read_document(Document.open(path, PublishedOptions()), path.name, names, named)


def _read_engine(name: str) -> PublishedMethod:
    with (INSTANCES / "engines.csv").open(newline="") as file:
        makespans = {row["instance"]: row[name] for row in csv.DictReader(file)}
    results = [
        PublishedResult(instance, Decimal(text) if text else None, *_ENGINE_SETUP)
        for instance, text in makespans.items()
    ]
    origin = f"{ENGINES[name]} in JSPLib's comparison, as of August 2026"
    return PublishedMethod(name, origin, results, is_engine=True)


def _read_document(
    document: Document, file_name: str, names: InstanceNames, named: NamedColumns
) -> list[PublishedMethod]:
    tables = find_result_tables(document, names, named)
    if not tables:
        first = join_names(document.grids[0].head()[0].cells) if not document.text else ""
        first = first or document.text.strip().partition("\n")[0]
        raise JsspError(
            "no table was found that names a benchmark or an instance of these runs; the first "
            f"line is {first!r:.80}. Name the columns with "
            + columns_flag([("instance", "HEADING"), ("makespan", "HEADING")])
        )
    found, errors = [], []
    ignored: dict[str, list[str]] = {"columns": [], "footer rows": [], "tables": []}
    for table in tables:
        try:
            roles = ColumnRoles(table, names, named)
        except (NoSuchColumnError, NoMakespansError) as error:
            errors.append(error)
            ignored["tables"] += [f"from {row.location}" for row in table.rows[:1]]
            continue
        found += [(table, method) for method in read_methods(roles)]
        ignored["columns"] += map(table.title, roles.unused)
        ignored["footer rows"] += [row.location for row in roles.footer]
    if errors and not found:
        raise errors[0]
    if not any(method.results or method.unsolved for _, method in found):
        raise JsspError("no row has a makespan")
    methods = _merge(found, document.source.name, file_name, names)
    methods[0].notes += [f"{file_name}: {warning}." for warning in document.source.warnings]
    methods[0].notes += [
        f"Ignored {what} of {file_name}: {join_names(dict.fromkeys(items))}."
        for what, items in ignored.items()
        if items
    ]
    return methods


def _merge(
    found: list[tuple[ResultTable, PublishedMethod]],
    stem: str,
    file_name: str,
    names: InstanceNames,
) -> list[PublishedMethod]:
    """Join each method's results from all tables.

    If two sheets have the same method and instance, their titles make them separate methods.
    """
    sheets: dict[tuple[str, str | None], set[str]] = {}
    for table, method in found:
        for result in method.results:
            sheets.setdefault((method.name, names.find(result.instance)), set()).add(table.sheet)
    repeated = {name for (name, instance), titles in sheets.items() if instance and len(titles) > 1}
    merged: dict[str, PublishedMethod] = {}
    for table, method in found:
        name = f"{table.sheet} {method.name}".strip() if method.name in repeated else method.name
        name = name or stem
        if name in merged:
            merged[name].results += method.results
            merged[name].unsolved += method.unsolved
        else:
            merged[name] = replace(method, name=name, origin=f"{file_name}{method.origin}")
    return list(merged.values())
