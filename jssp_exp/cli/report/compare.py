"""Rank the configurations of any sweep."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_at, add_filters, add_over, chosen_runs
from jssp_exp.cli.report.output import add_output, emit, spare_inputs
from jssp_exp.cli.report.read_flags import (
    add_published,
    published_keys,
)


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument("--pairs", action="store_true", help="show the test of every pair")
    parser.add_argument(
        "--baseline", metavar="LABEL", help="test the others against this configuration alone"
    )
    parser.add_argument(
        "--per-instance", action="store_true", help="makespans by instance, the best in bold"
    )
    add_published(parser)
    add_over(parser)
    add_at(parser)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables import compare

    spare_inputs(arguments.output, arguments.published)
    views = {key: getattr(arguments, key) for key in ("pairs", "baseline", "per_instance", "over")}
    emit(arguments, compare.table(chosen_runs(arguments), **views, **published_keys(arguments)))
