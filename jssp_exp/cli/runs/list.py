"""List the stored configurations with their budgets and seeds."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.cli.report.output import add_output, emit


def add_arguments(parser: ArgumentParser) -> None:
    add_filters(parser)
    add_output(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables.stored import table

    emit(arguments, table(chosen_runs(arguments)))
