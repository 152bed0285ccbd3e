"""The command jssp-runs. Its subcommands are modules, as those of jssp-report are."""

from collections.abc import Sequence

from jssp_exp.cli.parsing import parser_of
from jssp_exp.cli.runs import copy, remove
from jssp_exp.cli.runs import list as listing
from jssp_exp.console import command


def main(argv: Sequence[str] | None = None) -> None:
    with command(interrupted="Interrupted. No run is lost."):
        summary = "Look after a runs folder. All of this is safe beside a running sweep."
        arguments = parser_of("jssp-runs", summary, (listing, copy, remove)).parse_args(argv)
        arguments.run(arguments)
