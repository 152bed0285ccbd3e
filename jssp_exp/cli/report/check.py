"""Check a schedule file, and print its makespan or its first violation."""

import sys
from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_runs
from jssp_exp.cli.report.read_flags import add_read_flags, read_options
from jssp_exp.console import printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", help="an instance file, or a bundled or stored name")
    parser.add_argument("schedule", help="a schedule file")
    add_runs(parser)
    add_read_flags(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.checking import check_schedule_file, instance_to_check

    options = read_options(arguments)
    instance = instance_to_check(arguments.instance, arguments.runs, options)
    is_feasible, verdict = check_schedule_file(instance, arguments.schedule, options)
    print(printable(verdict))
    if not is_feasible:
        sys.exit(1)
