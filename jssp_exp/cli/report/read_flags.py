"""Defines the flags that say how to read a user's instances, schedules and published results."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from jssp_exp.errors import JsspError

if TYPE_CHECKING:
    from jssp_exp.io import ReadOptions


def add_read_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--layout", help="the arrangement of numbers that have no headings")
    parser.add_argument("--decimal", help="the decimal separator: point or comma")
    parser.add_argument(
        "--encoding", help="the codec of a file that is not Unicode, such as cp1250"
    )
    parser.add_argument(
        "--columns",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help="the heading of a column, such as machine=Station; may be repeated",
    )
    parser.add_argument(
        "--reader",
        metavar="MODULE.FUNCTION",
        help="your own function that parses instance files of any other format",
    )


def add_published(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--published",
        action="append",
        default=[],
        metavar="SOURCES",
        help="optalcp, cp_optimizer, cp_sat or files of results, separated by commas",
    )
    parser.add_argument(
        "--published-columns",
        action="append",
        default=[],
        metavar="ROLE=HEADING",
        help="the roles of a published table's columns, as in instance=Problem,makespan=Ours",
    )


def published_keys(arguments: Namespace) -> dict[str, Any]:
    return {"published": arguments.published, "published_columns": arguments.published_columns}


def read_options(arguments: Namespace) -> "ReadOptions":
    """Return the flags' values as options whose messages suggest flags, and not config keys."""
    from jssp_exp.io import FlagOptions

    if malformed := [assignment for assignment in arguments.columns if "=" not in assignment]:
        raise JsspError(f"write --columns as ROLE=HEADING, such as machine={malformed[0]}")
    columns = dict(assignment.split("=", 1) for assignment in arguments.columns)
    return FlagOptions(
        arguments.layout, arguments.decimal, arguments.encoding, columns, arguments.reader
    )
