"""Why a file is not read, as types, so that no code needs to search a message."""

from dataclasses import dataclass

from jssp_exp.errors import JsspError

FLEXIBLE = "this is a flexible job shop, whose operations have alternative machines"
OPEN_SHOP = "this is an open shop or a flow shop: it has durations, but no routings"


@dataclass(frozen=True)
class Mismatch:
    """What a format returns for a file that is not its own. The next format is then tried."""

    reason: str = ""  # none for a file of another kind altogether, such as a workbook for JSON


class UnknownForm(JsspError):
    """The file is in none of the forms that are read, so the refusal lists them."""


class Ambiguous(JsspError):
    """The file can be read, once the user has given the layout that the message names."""


class OtherProblem(JsspError):
    """The rows fit a layout, but are no job shop."""
