"""Which of a shop's jobs or machines the labels in a schedule stand for."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.console import printable
from jssp_exp.io.parse.names import tidy

_NUMBERED = re.compile(r"(?:j|job|m|machine|o|op|operation|task|step)?[ _#-]?(\d{1,18})", re.I)
UNKNOWN = -1


def label_number(label: Any) -> int | None:
    """3 for `3`, `M03` and `Job 3`."""
    if type(label) is int:
        return label if 0 <= label < 2**62 else None
    found = _NUMBERED.fullmatch(tidy(label))
    return int(found[1]) if found and not tidy(label).startswith("-") else None


def _loosely(label: Any) -> str:
    """Without what our exports do to a name: an apostrophe in front, and breaks within."""
    return re.sub(r"^'(?=[-=+@])|\s", "", printable(tidy(label))).casefold()


def by_name(labels: Sequence[Any], names: Sequence[str]) -> NDArray[np.int64]:
    """Each label's index among the names, or UNKNOWN."""
    found = _matches(labels, names, tidy)
    if (found == UNKNOWN).any():
        found = np.where(found == UNKNOWN, _matches(labels, names, _loosely), found)
    return found


def meanings(labels: Sequence[Any], names: Sequence[str]) -> list[NDArray[np.int64]]:
    """The ways to give the labels indexes, the likeliest first: as names, as the numbers within
    names, and as positions from 0 or from 1. A label that has none in a way gets UNKNOWN."""
    ways = [by_name(labels, names)]
    numbers = [label_number(label) for label in labels]
    is_settled = len(set(ways[0].tolist()) - {UNKNOWN}) == len(names) == len(labels)
    if None not in numbers and not is_settled:
        ways.append(_matches(labels, names, label_number))
        for first in (0, 1):
            positions = np.array(numbers, np.int64) - first
            ways.append(np.where((positions >= 0) & (positions < len(names)), positions, UNKNOWN))
    return sorted(ways, key=lambda way: int((way == UNKNOWN).sum()))


def _matches(
    labels: Sequence[Any], names: Sequence[str], key: Callable[[Any], Hashable]
) -> NDArray[np.int64]:
    indexes: dict[Hashable, int] = {}
    for index, name in enumerate(map(key, names)):
        indexes[name] = UNKNOWN if name in indexes or name is None else index
    return np.array([indexes.get(key(label), UNKNOWN) for label in labels], np.int64)


def paired(
    keys: NDArray[np.int64], order: NDArray[np.intp], known: NDArray[Any]
) -> NDArray[np.int64]:
    """Gives the nth row with a key the nth operation with that key; `order` sorts the rows."""
    in_order, own = keys[order], np.argsort(known, kind="stable")
    turn = np.arange(len(keys)) - np.searchsorted(in_order, in_order)
    at = np.searchsorted(known[own], in_order) + turn
    found = own[at.clip(max=len(known) - 1)]
    operation = np.empty(len(keys), np.int64)
    operation[order] = np.where((at < len(known)) & (known[found] == in_order), found, UNKNOWN)
    return operation
