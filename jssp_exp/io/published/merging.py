"""One publication for each method, from all the tables of a file."""

from dataclasses import replace

from jssp_exp.errors import JsspError
from jssp_exp.io.choose import first_fit
from jssp_exp.io.parse.document import Document
from jssp_exp.io.parse.names import listed
from jssp_exp.io.published.common.column_roles import ColumnRoles, NoMakespans
from jssp_exp.io.published.common.instance_names import InstanceNames
from jssp_exp.io.published.common.named_columns import Named, NoSuchColumn, as_flag
from jssp_exp.io.published.common.publication import Publication
from jssp_exp.io.published.common.result_tables import ResultTable, result_tables
from jssp_exp.io.published.formats import RESULT_FORMATS


def publications_in(
    document: Document, file_name: str, names: InstanceNames, named: Named
) -> list[Publication]:
    tables = result_tables(document, names, named)
    if not tables:
        first = next((row for rows in document.sheets.values() for row in rows), None)
        first = document.frame.header if document.frame else first
        line = listed(first.cells) if first else document.text.strip().partition("\n")[0]
        raise JsspError(
            "no table was found that names a benchmark or an instance of these runs; the first "
            f"line is {line!r:.80}. Name the columns with "
            f"{as_flag([('instance', 'HEADING'), ('makespan', 'HEADING')])}"
        )
    found, faults = [], []
    unread: list[str] = []
    for table in tables:
        try:
            roles = ColumnRoles(table, names, named)
        except (NoSuchColumn, NoMakespans) as fault:
            faults.append((table, fault))
            continue
        found += [(table, one) for one in first_fit(RESULT_FORMATS, "result", roles)]
        unread += map(table.title, roles.unread)
    if faults and not found:
        raise faults[0][1]
    if not any(one.figures or one.unsolved for _, one in found):
        raise JsspError("no row has a makespan")
    publications = _merged(found, document.source.name, file_name, names)
    notes = [f"{file_name}: {doubt}." for doubt in document.source.doubts]
    if unread:
        notes.append(f"Of {file_name}, these columns are ignored: {listed(dict.fromkeys(unread))}.")
    if places := [table.rows[0].where for table, _ in faults if table.rows]:
        notes.append(f"Of {file_name}, the tables from these rows are left out: {listed(places)}.")
    publications[0].notes += notes
    return publications


def _merged(
    found: list[tuple[ResultTable, Publication]], stem: str, file_name: str, names: InstanceNames
) -> list[Publication]:
    """Sheets continue each other, unless they have the same instances: then each is a method."""
    sheets: dict[tuple[str, str | None], set[str]] = {}
    for table, one in found:
        for figure in one.figures:
            sheets.setdefault((one.name, names.find(figure.instance)), set()).add(table.sheet)
    repeated = {name for (name, instance), own in sheets.items() if instance and len(own) > 1}
    merged: dict[str, Publication] = {}
    for table, one in found:
        name = f"{table.sheet} {one.name}".strip() if one.name in repeated else one.name or stem
        origin = f"the figures of {file_name}{one.origin}"
        whole = merged.setdefault(name, replace(one, name=name, origin=origin))
        if whole.figures is not one.figures:
            whole.figures += one.figures
            whole.unsolved += one.unsolved
    return list(merged.values())
