"""Check that every stored schedule is feasible and has its stored makespan."""

import sys
from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_runs
from jssp_exp.cli.report.output import add_output, emit, protect_inputs


def add_arguments(parser: ArgumentParser) -> None:
    add_runs(parser)
    add_output(parser)
    parser.add_argument(
        "--instances",
        nargs="+",
        action="extend",
        default=[],
        metavar="PATH",
        help="files, folders or globs with the instances of which the runs folder has no copy",
    )


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables.verify import verify
    from jssp_exp.results.folder import runs_folder

    protect_inputs(arguments.output, arguments.instances)
    verification = verify(runs_folder(arguments.runs), arguments.instances)
    emit(arguments, *verification.tables())
    if not verification.passed:
        sys.exit(1)
