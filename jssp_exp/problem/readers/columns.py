"""Finding a table's columns by their usual names."""

import re
import unicodedata

from jssp_exp.problem.readers.draft import Row, tidy

# For each role, groups of names; a name in an earlier group beats one in a later.
_NAMES = {
    "job": (
        "job auftrag trabajo",
        "routing workorder productionorder",
        "order lot batch",
        "part product item",
    ),
    "operation": (
        "sequence seq step position pos operationsequence operationorder opseq oporder reihenfolge",
        "operation op oper arbeitsgang avo vorgang operacion",
        "task stage order",
    ),
    "machine": (
        "machine machines mach mc maschine maquina",
        "resource workcenter workcentre workstation station equipment",
    ),
    "duration": (
        "duration dur processingtime processtime proctime ptime pt operationtime optime "
        "processingduration dauer bearbeitungszeit duree duracion",
        "runtime time processing p zeit temps tiempo",
        "minutes hours seconds",
    ),
}
_RANKS = {
    role: {name: rank for rank, group in enumerate(groups) for name in group.split()}
    for role, groups in _NAMES.items()
}
_UNITS = "s sec secs seconds min mins minutes h hr hrs hours d days"
_SUFFIXES = {
    role: ["", *(_UNITS if role == "duration" else "id no nr num number index idx name").split()]
    for role in _NAMES
}
_UNIT_COLUMN = re.compile(r"(time|duration|zeit)?(units?|uom|einheit)")
_UNMODELLED = re.compile(r"setup|release|due|deadline|quantity|qty|predecessor")


def plain_name(cell: object) -> str:
    """Lower case, without accents, spaces, punctuation, or a unit in brackets."""
    text = unicodedata.normalize("NFKD", tidy(cell)[:100]).casefold()
    return re.sub(r"[^a-z0-9]", "", re.sub(r"[(\[].*", "", text))


def _rank(role: str, name: str) -> tuple[int, bool] | None:
    for suffix in _SUFFIXES[role]:
        if name.endswith(suffix) and (stem := name.removesuffix(suffix)) in _RANKS[role]:
            return _RANKS[role][stem], suffix == "name"
    return None


def names_a_job(cell: object) -> bool:
    return _rank("job", plain_name(cell)) is not None


def names_a_step(word: str) -> bool:
    return any(_rank(role, plain_name(word)) for role in ("job", "operation"))


def columns_alike_in_a_job(header: Row, columns: dict[str, int]) -> dict[int, str]:
    """Unused columns that must not change within a job, each with what a change would mean."""
    names = [plain_name(cell) for cell in header.cells]
    job = header.cells[columns["job"]]
    is_named_job = (_rank("job", names[columns["job"]]) or (1,))[0] == 0
    return {
        index: f"'{job}' and '{header.cells[index]}' could each be the job; name the right one job"
        for index, name in enumerate(names)
        if index not in columns.values() and names_a_job(name) and not is_named_job
    }


def unit_columns(header: Row) -> list[int]:
    return [i for i, cell in enumerate(header.cells) if _UNIT_COLUMN.fullmatch(plain_name(cell))]


def find_columns(header: Row) -> dict[str, list[int]]:
    """The columns that fit each role best; a role that none fits is left out."""
    names = [plain_name(cell) for cell in header.cells]
    found: dict[str, list[int]] = {}
    for role in _NAMES:
        taken = {index for indexes in found.values() for index in indexes}
        ranks = {
            i: rank
            for i, name in enumerate(names)
            if i not in taken and (rank := _rank(role, name))
        }
        if ranks:
            best = min(ranks.values())
            found[role] = [index for index, rank in ranks.items() if rank == best]
    return found


def unmodelled(names: list[object]) -> list[str]:
    """The names that promise something which a job shop does not have."""
    return [tidy(name) for name in names if _UNMODELLED.search(plain_name(name))]
