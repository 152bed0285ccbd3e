"""Which elements and parameters matter, and by how much."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_at, add_factors, add_filters, add_over, chosen_runs
from jssp_exp.cli.report.output import add_output, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument("--pairs", action="store_true", help="also what two factors do together")
    add_factors(parser)
    add_over(parser)
    add_at(parser)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables import effects

    views = arguments.pairs, arguments.factors, arguments.over
    emit(arguments, *effects.tables(chosen_runs(arguments), *views))
