"""Estimate the effect of each element and parameter."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_at, add_factors, add_filters, add_over, chosen_runs
from jssp_exp.cli.report.output import add_output, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument("--pairs", action="store_true", help="also estimate interactions")
    add_factors(parser)
    add_over(parser)
    add_at(parser)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables.effects import FactorialAnalysis

    options = arguments.pairs, arguments.factors, arguments.over
    emit(arguments, *FactorialAnalysis(chosen_runs(arguments), *options).tables())
