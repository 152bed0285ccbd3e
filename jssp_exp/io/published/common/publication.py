"""What a table of results is read into."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple


class Figure(NamedTuple):
    instance: str  # as the table names it
    makespan: Decimal | None  # in the instance's units; None if an engine found no schedule
    seconds: float
    hardware: str | None
    best: Decimal | None = None  # if the makespan is a mean, and the table also has the best
    seed: str | None = None


@dataclass
class Publication:
    """The results of one method."""

    name: str
    origin: str
    figures: list[Figure]
    is_engine: bool = False  # its names are JSPLib's, never those of a user's files
    notes: list[str] = field(default_factory=list)
    unsolved: list[str] = field(default_factory=list)  # instances, once for each such result
    remedy_for_twice: str = "keep one makespan for each instance"
