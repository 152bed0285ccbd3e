"""The errors that a user is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class JsspError(Exception):
    """Bad input or a bad environment. The message is one line that names the cause."""


class UnfitError(JsspError):
    """Options that are each valid but do not go together. A sweep skips such a job."""


class UnknownKeyError(JsspError):
    """An override names a key that the chosen options lack."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


def unknown(kind: str, name: object, choices: Iterable[str]) -> JsspError:
    """The error for a mistyped name, with the nearest choice and all the others."""
    choices = list(choices)
    return JsspError(
        f"unknown {kind} '{name}'{suggestion(name, choices)}; choose from {', '.join(choices)}"
    )


def suggestion(name: object, choices: Iterable[str]) -> str:
    nearest = get_close_matches(str(name), list(choices), n=1)
    return f" (did you mean {nearest[0]}?)" if nearest else ""
