"""The flags that say how to read a user's file."""

import re
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from jssp_exp.errors import JsspError


def add_read_flags(parser: ArgumentParser) -> None:
    for key in ("layout", "decimal", "encoding"):
        parser.add_argument(f"--{key}", help=f"as read.{key} of jssp-exp")
    parser.add_argument(
        "--columns",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help="as read.columns, such as machine=Station; may be repeated",
    )


def add_published(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--published",
        action="append",
        default=[],
        metavar="SOURCES",
        help="optalcp, cp_optimizer, cp_sat or a CSV of instance and makespan, with commas between",
    )


def published_keys(arguments: Namespace) -> dict[str, Any]:
    return {"published": arguments.published}


def read_keys(arguments: Namespace) -> dict[str, Any]:
    if bare := [word for word in arguments.columns if "=" not in word]:
        raise JsspError(f"write --columns as ROLE=HEADING, such as machine={bare[0]}")
    keys = {key: getattr(arguments, key) for key in ("layout", "decimal", "encoding")}
    return keys | {"columns": dict(word.split("=", 1) for word in arguments.columns)}


@contextmanager
def advice_as_flags() -> Iterator[None]:
    """The readers name the keys of jssp-exp, which are flags here."""
    try:
        yield
    except JsspError as error:
        raise JsspError(
            re.sub(
                r"\bread\.(layout|decimal|encoding|columns)[=.](?=\S)|\bread\.(encoding|columns)\b",
                _as_flag,
                str(error),
            )
        ) from None


def _as_flag(key: re.Match[str]) -> str:
    return f"--{key[1]} " if key[1] else f"--{key[2]}"
