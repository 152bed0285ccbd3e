"""The flags that say how to read a user's file."""

import shlex
from argparse import ArgumentParser, Namespace
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.io.options import ReadOptions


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
        help="optalcp, cp_optimizer, cp_sat or tables of results, with commas between",
    )
    parser.add_argument(
        "--published-columns",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help="what a table's columns hold, as in instance=Problem,makespan=Ours",
    )


def published_keys(arguments: Namespace) -> dict[str, Any]:
    return {"published": arguments.published, "published_columns": arguments.published_columns}


class _Flags(ReadOptions):
    def key(self, name: str, value: str = "") -> str:
        flag, _, role = name.partition(".")
        word = "=".join(filter(None, (role, value)))
        return f"--{flag} {shlex.quote(word)}" if word else f"--{flag}"


def read_options(arguments: Namespace) -> ReadOptions:
    if bare := [word for word in arguments.columns if "=" not in word]:
        raise JsspError(f"write --columns as ROLE=HEADING, such as machine={bare[0]}")
    columns = dict(word.split("=", 1) for word in arguments.columns)
    return _Flags(arguments.layout, arguments.decimal, arguments.encoding, columns)
