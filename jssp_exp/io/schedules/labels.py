"""Matches the labels in a schedule file, such as `J3`, to the names in the instance."""

import re
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.console import printable
from jssp_exp.io.parse.names import label_number, normalize

UNKNOWN = -1  # This is the index of a label that matches nothing.
Indexes = NDArray[np.int64]


def match_names(labels: Sequence[Any], names: Sequence[str]) -> Indexes:
    """Return each label's index among the names."""
    found = _match(labels, names, normalize)
    if (found == UNKNOWN).any():
        found = np.where(found == UNKNOWN, _match(labels, names, _undo_export), found)
    return found


def matchings(labels: Sequence[Any], names: Sequence[str]) -> list[Indexes]:
    """Return an array of indexes into `names` for each way of interpreting the labels.

    A label may be a name, the number within a name, or a position from 0 or from 1. The
    interpretation with the fewest unknown labels comes first.
    """
    found = [match_names(labels, names)]
    numbers = [label_number(label) for label in labels]
    is_complete = len(set(found[0].tolist()) - {UNKNOWN}) == len(names) == len(labels)
    if None not in numbers and not is_complete:
        found.append(_match(labels, names, label_number))
        for first in (0, 1):
            positions = np.array(numbers, np.int64) - first
            found.append(np.where((positions >= 0) & (positions < len(names)), positions, UNKNOWN))
    return sorted(found, key=count_unknown)


def count_unknown(indexes: Indexes) -> int:
    return int((indexes == UNKNOWN).sum())


def match_in_order(keys: Indexes, known: NDArray[Any], *tie_breakers: Indexes) -> Indexes:
    """Match the nth row with a key to the nth operation with that key.

    `keys` has a key for each row, and `known` for each operation. Rows with the same key are
    ordered by the last tie breaker, then the one before, and so on.
    """
    order = np.lexsort((*tie_breakers, keys))
    in_order, by_key = keys[order], np.argsort(known, kind="stable")
    occurrence = np.arange(len(keys)) - np.searchsorted(in_order, in_order)
    position = np.searchsorted(known[by_key], in_order) + occurrence
    found = by_key[position.clip(max=len(known) - 1)]
    operation = np.empty(len(keys), np.int64)
    operation[order] = np.where(
        (position < len(known)) & (known[found] == in_order), found, UNKNOWN
    )
    return operation


def _undo_export(label: Any) -> str:
    """Drop what our exports may add to a name: a leading apostrophe, and line breaks."""
    return re.sub(r"^'(?=[-=+@])|\s", "", printable(normalize(label))).casefold()


def _match(labels: Sequence[Any], names: Sequence[str], key: Callable[[Any], Hashable]) -> Indexes:
    indexes: dict[Hashable, int] = {}
    for index, name in enumerate(map(key, names)):
        indexes[name] = UNKNOWN if name in indexes or name is None else index
    return np.array([indexes.get(key(label), UNKNOWN) for label in labels], np.int64)
