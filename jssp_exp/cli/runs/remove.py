"""Set some runs aside, after showing them and asking. They can be put back."""

import shlex
import sys
from argparse import ArgumentParser, Namespace

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.console import printable
from jssp_exp.errors import JsspError
from jssp_exp.words import counted


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--yes", action="store_true", help="do not ask")
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.formats.terminal import as_text
    from jssp_exp.report.tables.stored import table
    from jssp_exp.results.moving import move_runs
    from jssp_exp.results.parts import results_folder
    from jssp_exp.results.writer import new_stamp

    chosen = chosen_runs(arguments)
    print(as_text(table(chosen)), flush=True)
    if not (arguments.yes or _is_confirmed(f"Remove {counted(len(chosen.runs), 'run')}?")):
        sys.exit("Nothing is removed.")
    target = chosen.folder / "removed" / new_stamp()
    try:
        moved = move_runs(chosen.folder, list(chosen.runs.run_id), target)
        print(f"Removed {counted(len(moved), 'run')}.")
    finally:
        if target.is_dir():
            back = shlex.join(["mv", str(target), str(results_folder(chosen.folder))])
            print(f"The rows are kept. To put them back:\n  {printable(back)}")


def _is_confirmed(question: str) -> bool:
    if not (sys.stdin and sys.stdin.isatty()):
        raise JsspError("there is no terminal to ask at; add --yes to remove these runs")
    print(f"{question} [y/N] ", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
