"""What the heading of a column, the title of a sheet or a key says that it holds."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.options import COLUMN_ROLES
from jssp_exp.io.parse.names import listed, tidy
from jssp_exp.io.parse.rows_and_columns import Row
from jssp_exp.io.parse.source import Source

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
    "start": ("start starttime starttimes starts begin beginn startzeit inicio debut",),
    "end": ("end endtime finish finishtime completion completiontime stop ende endzeit fin",),
}
_RANKS = {
    role: {name: rank for rank, group in enumerate(groups) for name in group.split()}
    for role, groups in _NAMES.items()
}
_UNITS = "s sec secs seconds min mins minutes h hr hrs hours d days"
_IDS = "id no nr num number index idx name"
_SUFFIXES = {
    role: ["", *(_UNITS if role in ("duration", "start", "end") else _IDS).split()]
    for role in _NAMES
}
# Too vague for a lone column, but clear for a series of columns or for a whole matrix.
_LETTERS = {"machine": ("m",), "duration": ("t", "d")}
_PARTS = {
    "machine": re.compile(r"machine|maschine|rout|(?<!job)(sequence|order)"),
    "duration": re.compile(r"time|duration|dauer|zeit|processing"),
}
_UNMODELLED = re.compile(
    r"\b(set ?up|release|due|deadline|quantity|qty|predecessor|precedence|transport(ation)?|travel"
    r"|changeover|rust|ruest|weight|priority|cost|wait(ing)?|lag|arrival)(date|time|zeit(en)?)?s?\b"
)
_OF_A_SCHEDULE = re.compile(r"\b(start|end|finish|completion|solution)(time)?s?\b")
_NAMED, _UNLIKELY, _VAGUE = -1, 5, 9  # ranks beside those of the groups

Rank = tuple[int, bool]
Roles = Sequence[str]


@lru_cache(maxsize=4096)
def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", heading[:100]))
    return " ".join(re.findall(r"[^\W\d_]+", re.sub("[\u0300-\u036f]", "", spaced.casefold())))


def plain_name(cell: object) -> str:
    """Lower case, without accents, spaces, punctuation, or a unit in brackets."""
    text = unicodedata.normalize("NFKD", tidy(cell)[:100]).casefold()
    return re.sub(r"[^a-z0-9]", "", re.sub(r"[(\[].*", "", text))


def is_unmodelled(heading: object) -> bool:
    """Whether it promises something which a job shop does not have."""
    return bool(_UNMODELLED.search(re.split(r"\b(?:incl|with|plus)", _words(tidy(heading)))[0]))


def is_beside_the_shop(heading: object) -> bool:
    return is_unmodelled(heading) or bool(_OF_A_SCHEDULE.search(_words(tidy(heading))))


def is_no_name(title: str) -> bool:
    """Stricter: "Due dates" names neither a job nor an instance, but "Front end" may."""
    words = re.sub(r"^(job|machine) | (date|time|matrix|zeit)(s|en)?$", "", _words(tidy(title)))
    is_bare = bool(_UNMODELLED.fullmatch(words) or _OF_A_SCHEDULE.fullmatch(words))
    return is_bare and not re.search(r"\d", title)


@lru_cache(maxsize=4096)
def _usual_rank(role: str, heading: str) -> Rank | None:
    name = plain_name(heading)
    for suffix in _SUFFIXES[role]:
        if name.endswith(suffix) and (stem := name.removesuffix(suffix)) in _RANKS[role]:
            return _UNLIKELY if is_unmodelled(heading) else _RANKS[role][stem], suffix == "name"
    return None


def rank(role: str, heading: object, source: Source | None = None) -> Rank | None:
    """How well a heading fits a role, the less the better. What the user has named is final."""
    named = dict(source.options.columns) if source else {}
    text = tidy(heading)
    for own_role, own in named.items():
        if tidy(own).casefold() == text.casefold():
            return (_NAMED, tidy(own) != text) if own_role == role else None
    return None if role in named else _usual_rank(role, text)


def find_columns(
    headings: Sequence[Any], source: Source, roles: Roles = COLUMN_ROLES
) -> dict[str, list[int]]:
    """The columns that fit each role best; a role that none fits is left out."""
    found: dict[str, list[int]] = {}
    for role in roles:
        taken = {index for indexes in found.values() for index in indexes}
        fits = {i: rank(role, cell, source) for i, cell in enumerate(headings) if i not in taken}
        if ranks := {index: fit for index, fit in fits.items() if fit}:
            best = min(ranks.values())
            found[role] = [index for index, fit in ranks.items() if fit == best]
    return found


def single_columns(header: Row, source: Source, roles: Roles = COLUMN_ROLES) -> dict[str, int]:
    columns = find_columns(header.cells, source, roles)
    for role, indexes in columns.items():
        if len(indexes) > 1:
            rivals = [tidy(header.cells[index]) for index in indexes]
            can_be_named = len(set(rivals)) == len(rivals)
            key = source.options.key(f"columns.{role}")
            advice = f"name one with {key}" if can_be_named else "rename one"
            both = " and ".join(f"'{rival}'" for rival in rivals)
            raise header.error(f"{both} could each be the {role}; {advice}")
    return {role: indexes[0] for role, indexes in columns.items()}


def series(headings: Sequence[Any], role: str, source: Source) -> dict[int, list[int]]:
    """Columns such as Machine 1, Machine 2 or Time, Time.1, each with the numbers in its name."""
    groups: dict[str, dict[int, list[int]]] = {}
    for index, heading in enumerate(map(tidy, headings)):
        stem = re.sub(
            r"\b(op|operation|step|task) ?\d+|[\W_]*\d+", "", heading.replace("_", " "), flags=re.I
        )
        numbers = [int(digits) for digits in re.findall(r"\d{1,9}", heading)]
        groups.setdefault(stem.strip(), {})[index] = numbers
    fits = {stem: _short_rank(role, stem, source) for stem in groups}
    ranks = {stem: (fit, len(groups[stem]) == 1) for stem, fit in fits.items() if fit}
    best = groups[min(ranks, key=ranks.__getitem__)] if ranks else {}
    return best if len(best) > 1 else {}


def step_columns(headings: Sequence[Any], source: Source) -> list[tuple[int, int]]:
    """In a table with a row for each job, the columns of each step's machine and duration."""
    machines, durations = (series(headings, role, source) for role in ("machine", "duration"))
    if sorted(machines.values()) != sorted(durations.values()):
        return []
    in_order = (sorted(found, key=found.__getitem__) for found in (machines, durations))
    return list(zip(*in_order, strict=True))


def _short_rank(role: str, heading: str, source: Source) -> Rank | None:
    is_open = role not in dict(source.options.columns)
    if is_open and plain_name(heading) in _LETTERS[role]:
        return _UNLIKELY, False
    return rank(role, heading, source)


def matrix_titles(shapes: Mapping[str, Any], source: Source) -> tuple[str, str] | None:
    """Which of these sheets or keys hold the durations and the machines, if their titles tell."""
    times = _matrix_ranks("duration", list(shapes), source)
    if not times:
        return None
    best = min(times, key=times.__getitem__)
    routes = _matrix_ranks("machine", [title for title in shapes if title != best], source)
    routes = {title: fit for title, fit in routes.items() if fit < times.get(title, (99, True))}
    alike = [title for title in shapes if shapes[title] == shapes[best]]
    routes = {title: fit for title, fit in routes.items() if title in alike} or routes
    if not routes:
        return None
    route = min(routes, key=routes.__getitem__)
    if times[best][0] == _VAGUE:  # Cleaning Time, beside a matrix without a telling title
        times |= {t: times[best] for t in alike if t not in routes and not is_beside_the_shop(t)}
    for role, ranks, title in (("duration", times, best), ("machine", routes, route)):
        if len(rivals := [other for other in ranks if ranks[other] == ranks[title]]) > 1:
            raise JsspError(
                f"each of {listed(rivals)} could hold the {role}s; name one with "
                f"{source.options.key(f'columns.{role}')}"
            )
        if ranks[title][0] == _VAGUE and len(shapes) > 2:
            source.doubts.append(f"'{title}' is read as the {role}s")
    return best, route


def names_a_matrix(title: str) -> bool:
    form = r"(job|task)*(machine|routing|duration|(processing)?time)s?(matrix|sequences?|orders?)?"
    return bool(re.fullmatch(form, plain_name(title)))


def _matrix_ranks(role: str, titles: list[str], source: Source) -> dict[str, Rank]:
    named = dict(source.options.columns)
    ranks = {}
    for title in titles:
        fit = rank(role, title, source)
        if role not in named and not fit and title not in named.values():
            name = plain_name(title).removesuffix("matrix")
            fit = _short_rank(role, name, source) or _short_rank(
                role, name.removesuffix("s"), source
            )
            fit = fit or ((_VAGUE, False) if _PARTS[role].search(name) else None)
        if fit and (role in named or not is_beside_the_shop(title)):
            ranks[title] = fit
    return ranks


def note_left_out(what: str, names: Sequence[Any], source: Source) -> None:
    if ignored := [name for name in names if is_unmodelled(name)]:
        source.doubts.append(f"a job shop has no {listed(ignored)}, so this is ignored")
    if others := [name for name in names if not is_unmodelled(name)]:
        plural = "s" if len(others) > 1 else ""
        source.doubts.append(f"left out: the {what}{plural} {listed(others)}")
