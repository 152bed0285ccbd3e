"""Copy the selected runs to a new, self-contained folder, compressed for publishing."""

from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.console import notice, printable
from jssp_exp.resources import user_path
from jssp_exp.words import counted, listed


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("destination", type=user_path, metavar="DESTINATION", help="a new folder")
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.results.copying import copy_runs

    chosen, destination = chosen_runs(arguments), arguments.destination
    runs = chosen.runs
    copy_runs(chosen.folder, set(runs.run_id), destination)
    best_copied = runs.groupby("fingerprint").makespan.transform("min")
    if affected := set(runs.instance[runs.best_known.isna() & (runs.reference < best_copied)]):
        notice(
            f"note: reports measure {listed(affected)} against the best stored run, which is not "
            "among the copied runs; their percentages will be lower in the copy"
        )
    size = sum(path.stat().st_size for path in destination.rglob("*") if path.is_file())
    print(printable(f"Copied {counted(len(runs), 'run')} to {destination} ({size / 1e6:.2f} MB)."))
