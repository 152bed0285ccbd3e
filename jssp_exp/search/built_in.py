"""The decorator that identifies the package's own solvers and elements."""

from typing import TypeVar

Class = TypeVar("Class", bound=type)
BUILT_IN_CLASSES: set[type] = set()


def built_in(cls: Class) -> Class:
    """Mark a class and its bases as built in, so that their output is not checked during a run.

    A user's subclass is still checked.
    """
    BUILT_IN_CLASSES.update(cls.__mro__)
    return cls


def needs_checks(part: object) -> bool:
    """Return whether the chromosomes and parents that this element returns must be checked."""
    return type(part) not in BUILT_IN_CLASSES
