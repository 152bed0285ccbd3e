"""The solutions that a search holds."""

from collections.abc import Iterable, Iterator

import numpy as np

from jssp_exp.errors import JsspError
from jssp_exp.search.solution import Solution


class Population:
    """A list of solutions, with their makespans as an array.

    In a dual population the first `split` members are RefSet1 and the others RefSet2.
    """

    def __init__(self, members: Iterable[Solution], split: int | None = None) -> None:
        self.split = split
        self.replace_all(members)

    def replace_all(self, members: Iterable[Solution]) -> None:
        self._members = [_checked(member) for member in members]
        if len(self._members) < 2:
            raise JsspError("the update must keep a population of at least 2 solutions")
        self.makespans = np.array([member.makespan for member in self._members], np.int64)

    def __setitem__(self, index: int, member: Solution) -> None:
        self._members[index] = _checked(member)
        self.makespans[index] = member.makespan

    def __getitem__(self, index: int) -> Solution:
        return self._members[index]

    def __iter__(self) -> Iterator[Solution]:
        return iter(self._members)

    def __contains__(self, member: Solution) -> bool:
        return member in self._members

    def __len__(self) -> int:
        return len(self._members)

    def index(self, member: Solution) -> int:
        return self._members.index(member)


def _checked(member: Solution) -> Solution:
    if not isinstance(member, Solution):
        raise JsspError(
            f"the update put a {type(member).__name__} into the population; "
            "members must come from search.evaluate"
        )
    return member
