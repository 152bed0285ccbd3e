"""Print the paper's Table 2 beside our results."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_at, add_filters, add_over, add_reading, chosen_runs
from jssp_exp.cli.report.output import add_output, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument(
        "--details", action="store_true", help="add the confidence intervals and the tests"
    )
    add_reading(parser)
    add_over(parser)
    add_at(parser)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables import table2

    tables = table2.tables(chosen_runs(arguments), arguments.reading, arguments.over)
    emit(arguments, *(tables if arguments.details else tables[:1]))
