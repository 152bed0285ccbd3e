"""Defines the errors of reading a file, and tries a list of formats until one accepts it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from jssp_exp.errors import JsspError

T = TypeVar("T")
FLEXIBLE = "this is a flexible job shop, whose operations have alternative machines"
OPEN_SHOP = "this is an open shop or a flow shop: it has durations, but no routings"


class UnknownFormatError(JsspError):
    """The file is in no supported format. The final message lists the supported ones."""


class AmbiguousLayoutError(JsspError):
    """The file can be read once the user gives the layout that the message names."""


class NotJobShopError(JsspError):
    """The numbers fit a layout, but describe another problem, such as an open shop."""


@dataclass(frozen=True)
class NoMatch:
    """A format returns this for a file that is not in that format."""

    reason: str = ""  # It is empty if the file is of a different type altogether.


def first_match(formats: Mapping[str, Callable[..., T | NoMatch]], kind: str, *arguments: Any) -> T:
    """Try the formats in order, and return the result of the first that accepts the file."""
    supported = f"Supported formats: {'; '.join(formats)}"
    reasons = []
    for read in formats.values():
        try:
            result = read(*arguments)
        except UnknownFormatError as error:
            raise JsspError(f"{error}. {supported}") from None
        if not isinstance(result, NoMatch):
            return result
        reasons += [result.reason] if result.reason else []
    why = f": {', and '.join(reasons)}" if reasons else ""
    raise JsspError(f"no {kind} was found{why}. {supported}")


@contextmanager
def located(location: object) -> Iterator[None]:
    """Prefix the message of an error with a location, such as a path. An empty one is omitted."""
    try:
        yield
    except JsspError as error:
        raise type(error)(f"{location}: {error}" if location else str(error)) from error
