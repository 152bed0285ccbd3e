"""A schedule file's makespan, or its first violation."""

import sys
from argparse import ArgumentParser, Namespace

from jssp_exp.cli.report.read_flags import add_read_flags, read_options
from jssp_exp.console import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", help="a name or a file")
    parser.add_argument("schedule", help="a file")
    add_read_flags(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.io.load import one_instance
    from jssp_exp.report.checking import verdict_on

    options = read_options(arguments)
    instance = one_instance(arguments.instance, options)
    is_feasible, verdict = verdict_on(instance, arguments.schedule, options)
    print(printable(verdict))
    if not is_feasible:
        sys.exit(1)
