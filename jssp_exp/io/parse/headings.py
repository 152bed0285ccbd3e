"""Recognizes what a column's heading, a sheet's title or a key stands for.

A role is the meaning of a column: job, operation, machine, duration, start or end. Each heading is
ranked for a role by the word lists in `vocabulary.py`, and the lowest rank wins. A heading that the
user has named in `read.columns` outranks all others. "Other data" is data that is not part of a job
shop instance, such as due dates or a schedule.
"""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.options import INSTANCE_ROLES
from jssp_exp.io.parse import vocabulary
from jssp_exp.io.parse.cells import Row
from jssp_exp.io.parse.names import join_names, normalize
from jssp_exp.io.parse.source import Source

# A rank says how well a heading fits a role. Lower is better, and the boolean breaks ties.
Rank = tuple[int, bool]
Roles = Sequence[str]
_NAMED_BY_USER, _UNLIKELY, _VAGUE = -1, 5, 9  # The vocabulary's groups have the ranks 0 to 3.
_GROUP_OF = {
    role: {name: rank for rank, group in enumerate(groups) for name in group.split()}
    for role, groups in vocabulary.ROLE_NAMES.items()
}


def simplify(heading: object) -> str:
    """Return a heading in lower case, without accents, spaces, punctuation or a bracketed unit."""
    return _simplify(normalize(heading)[:100])


@lru_cache(maxsize=4096)
def _simplify(heading: str) -> str:
    text = unicodedata.normalize("NFKD", heading).casefold()
    return re.sub(r"[^a-z0-9]", "", re.sub(r"[(\[].*", "", text))


def means(heading: object, term: str) -> bool:
    """Return whether a heading matches the pattern `vocabulary.TERMS[term]`."""
    return bool(re.fullmatch(vocabulary.TERMS.get(term, "(?!)"), simplify(heading)))


@lru_cache(maxsize=4096)
def _words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKD", heading[:100]))
    return " ".join(re.findall(r"[^\W\d_]+", re.sub("[\u0300-\u036f]", "", spaced.casefold())))


def is_unsupported(heading: object) -> bool:
    """Return whether a heading mentions data that a job shop lacks, such as setup times."""
    subject = re.split(r"\b(?:incl|with|plus)", _words(normalize(heading)))[0]
    return bool(vocabulary.UNSUPPORTED_DATA.search(subject))


def mentions_other_data(heading: object) -> bool:
    """Return whether a heading mentions unsupported data or a schedule."""
    words = _words(normalize(heading))
    return is_unsupported(heading) or bool(vocabulary.SCHEDULE_DATA.search(words))


def is_other_data(title: str) -> bool:
    """Return whether a title names only such data: "Due dates" does, "Front end" does not."""
    words = _words(normalize(title))
    words = re.sub(r"^(job|machine) | (date|time|matrix|zeit)(s|en)?$", "", words)
    patterns = vocabulary.UNSUPPORTED_DATA, vocabulary.SCHEDULE_DATA
    return any(one.fullmatch(words) for one in patterns) and not re.search(r"\d", title)


@lru_cache(maxsize=4096)
def _vocabulary_rank(role: str, heading: str) -> Rank | None:
    name, is_time = simplify(heading), role in ("duration", "start", "end")
    for suffix in ["", *(vocabulary.TIME_SUFFIXES if is_time else vocabulary.ID_SUFFIXES).split()]:
        if name.endswith(suffix) and (stem := name.removesuffix(suffix)) in _GROUP_OF[role]:
            return _UNLIKELY if is_unsupported(heading) else _GROUP_OF[role][stem], suffix == "name"
    return None


def role_rank(role: str, heading: object, source: Source | None = None) -> Rank | None:
    """Rank a heading for a role, or return None. The user's columns override the vocabulary."""
    text = normalize(heading)
    if source is None:
        return _vocabulary_rank(role, text)
    for named_role, named in source.options.columns:
        if normalize(named).casefold() == text.casefold():
            source.matched_roles.add(named_role)
            return (_NAMED_BY_USER, normalize(named) != text) if named_role == role else None
    return None if role in dict(source.options.columns) else _vocabulary_rank(role, text)


def _rank_allowing_letter(role: str, heading: str, source: Source) -> Rank | None:
    """Rank a heading like `role_rank`, but also accept a single letter such as M or T."""
    if role not in dict(source.options.columns) and means(heading, f"{role} letter"):
        return _UNLIKELY, False
    return role_rank(role, heading, source)


def find_columns(
    headings: Sequence[Any], source: Source, roles: Roles = INSTANCE_ROLES
) -> dict[str, list[int]]:
    """Return the best-ranked columns for each role that has any."""
    found: dict[str, list[int]] = {}
    for role in roles:
        taken = {index for indexes in found.values() for index in indexes}
        ranks = {
            index: rank
            for index, heading in enumerate(headings)
            if index not in taken and (rank := role_rank(role, heading, source))
        }
        if ranks:
            best = min(ranks.values())
            found[role] = [index for index, rank in ranks.items() if rank == best]
    return found


def unique_columns(header: Row, source: Source, roles: Roles = INSTANCE_ROLES) -> dict[str, int]:
    """Return one column for each role that has any, and refuse a tie."""
    columns = find_columns(header.cells, source, roles)
    for role, indexes in columns.items():
        if len(indexes) > 1:
            tied = [normalize(header.cells[index]) for index in indexes]
            key = source.options.key(f"columns.{role}")
            advice = f"name one with {key}" if len(set(tied)) == len(tied) else "rename one"
            both = " and ".join(f"'{heading}'" for heading in tied)
            raise header.error(f"{both} could each be the {role}; {advice}")
    return {role: indexes[0] for role, indexes in columns.items()}


def column_series(headings: Sequence[Any], role: str, source: Source) -> dict[int, list[int]]:
    """Find columns such as Machine 1, Machine 2, and return the numbers in each one's heading."""
    groups: dict[str, dict[int, list[int]]] = {}
    for index, heading in enumerate(map(normalize, headings)):
        stem = re.sub(
            r"(?i)\b(op|operation|step|task) ?\d+|[\W_]*\d+", "", heading.replace("_", " ")
        )
        numbers = [int(digits) for digits in re.findall(r"\d{1,9}", heading)]
        groups.setdefault(stem.strip(), {})[index] = numbers
    ranks = {
        stem: (rank, len(groups[stem]) == 1)
        for stem in groups
        if (rank := _rank_allowing_letter(role, stem, source))
    }
    best = groups[min(ranks, key=ranks.__getitem__)] if ranks else {}
    return best if len(best) > 1 else {}


def step_columns(headings: Sequence[Any], source: Source) -> list[tuple[int, int]]:
    """Return the columns of each operation's machine and duration in a wide table."""
    machines, durations = (column_series(headings, r, source) for r in ("machine", "duration"))
    if sorted(machines.values()) != sorted(durations.values()):
        return []
    in_order = (sorted(found, key=found.__getitem__) for found in (machines, durations))
    return list(zip(*in_order, strict=True))


def matrix_titles(shapes: Mapping[str, Any], source: Source) -> tuple[str, str] | None:
    """Return the titles of the matrix of durations and that of machines, or None.

    `shapes` maps the title of each sheet, or each key, to the shape of its matrix.
    """
    duration_ranks = _matrix_ranks("duration", list(shapes), source)
    if not duration_ranks:
        return None
    duration_title = min(duration_ranks, key=duration_ranks.__getitem__)
    others = _matrix_ranks(
        "machine", [title for title in shapes if title != duration_title], source
    )
    machine_ranks = {
        t: rank for t, rank in others.items() if rank < duration_ranks.get(t, (99, True))
    }
    same_shape = [title for title in shapes if shapes[title] == shapes[duration_title]]
    machine_ranks = {
        t: rank for t, rank in machine_ranks.items() if t in same_shape
    } or machine_ranks
    if not machine_ranks:
        return None
    machine_title = min(machine_ranks, key=machine_ranks.__getitem__)
    # A vague title such as "Cleaning time" is no better evidence than an unknown one.
    if duration_ranks[duration_title][0] == _VAGUE:
        untitled = [t for t in same_shape if t not in machine_ranks and not mentions_other_data(t)]
        duration_ranks |= dict.fromkeys(untitled, duration_ranks[duration_title])
    for role, ranks, title in (
        ("duration", duration_ranks, duration_title),
        ("machine", machine_ranks, machine_title),
    ):
        if len(tied := [other for other in ranks if ranks[other] == ranks[title]]) > 1:
            raise JsspError(
                f"each of {join_names(tied)} could hold the {role}s; name one with "
                f"{source.options.key(f'columns.{role}')}"
            )
        if ranks[title][0] == _VAGUE and len(shapes) > 2:
            source.warnings.append(f"'{title}' is read as the {role}s")
    return duration_title, machine_title


def _matrix_ranks(role: str, titles: list[str], source: Source) -> dict[str, Rank]:
    named = dict(source.options.columns)
    ranks = {}
    for title in titles:
        rank = role_rank(role, title, source)
        if role not in named and not rank and title not in named.values():
            name = simplify(title).removesuffix("matrix")
            rank = (
                _rank_allowing_letter(role, name, source)
                or _rank_allowing_letter(role, name.removesuffix("s"), source)
                or ((_VAGUE, False) if means(name, f"{role} matrix") else None)
            )
        if rank and (role in named or not mentions_other_data(title)):
            ranks[title] = rank
    return ranks


def warn_ignored(kind: str, names: Sequence[Any], source: Source) -> None:
    """Warn that these columns, sheets or keys are not read."""
    if unsupported := [name for name in names if is_unsupported(name)]:
        source.warnings.append(f"a job shop has no {join_names(unsupported)}, so this is ignored")
    if others := [name for name in names if not is_unsupported(name)]:
        plural = "s" if len(others) > 1 else ""
        source.warnings.append(f"ignored: the {kind}{plural} {join_names(others)}")
