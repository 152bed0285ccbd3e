"""The errors that a user is meant to read."""

from collections.abc import Iterable
from difflib import get_close_matches


class JsspError(Exception):
    """The error for bad input or a bad environment. Its one-line message names the cause.

    Example:
        >>> import jssp_exp
        >>> try:
        ...     jssp_exp.solve("ft06", evaluations=0)
        ... except jssp_exp.JsspError as error:
        ...     print(error)
        budget.evaluations must be a whole number of at least 1, not 0
    """


class IncompatibleError(JsspError):
    """Options are each valid but cannot be combined. A sweep skips such a job."""


class UnknownKeyError(JsspError):
    """An override names a key that the chosen options lack."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


def unknown(kind: str, name: object, choices: Iterable[str]) -> JsspError:
    """Return the error for a mistyped name, with the nearest choice and all the others."""
    choices = list(choices)
    return JsspError(
        f"unknown {kind} '{name}'{suggestion(name, choices)}; choose from {', '.join(choices)}"
    )


def suggestion(name: object, choices: Iterable[str]) -> str:
    """Return " (did you mean ...?)" if a choice is close to the name, or else nothing."""
    nearest = get_close_matches(str(name), list(choices), n=1)
    return f" (did you mean {nearest[0]}?)" if nearest else ""
