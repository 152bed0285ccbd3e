"""Rank the configurations of any sweep."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_at, add_filters, add_over, chosen_runs
from jssp_exp.cli.report.output import add_output, emit, protect_inputs
from jssp_exp.cli.report.read_flags import add_published, published_keys


def add_arguments(parser: ArgumentParser) -> None:
    add_output(parser)
    parser.add_argument("--pairs", action="store_true", help="test every pair of configurations")
    parser.add_argument(
        "--baseline", metavar="LABEL", help="test the others only against this configuration"
    )
    parser.add_argument(
        "--per-instance", action="store_true", help="show the makespans of each instance"
    )
    add_published(parser)
    add_over(parser)
    add_at(parser)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.tables import compare

    protect_inputs(arguments.output, arguments.published)
    options = {
        key: getattr(arguments, key) for key in ("pairs", "baseline", "per_instance", "over")
    }
    emit(arguments, compare.table(chosen_runs(arguments), **options, **published_keys(arguments)))
