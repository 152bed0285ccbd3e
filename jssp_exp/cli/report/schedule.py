"""An instance's best schedule as a table."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.cli.report.output import add_output, emit, put, spare_inputs
from jssp_exp.console import notice
from jssp_exp.errors import JsspError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance")
    add_output(parser)
    parser.add_argument(
        "--orders", action="store_true", help="as plain text: a row of jobs for each machine"
    )
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.io.writers import job_orders_text
    from jssp_exp.report.tables.schedule import best_schedule, schedule_table

    output = arguments.output
    spare_inputs(output, [arguments.instance])
    if output and output.is_file() and _holds_a_shop(output, arguments):
        raise JsspError(f"--output {output} holds an instance; choose another name")
    if arguments.orders and arguments.format not in (None, "text"):
        raise JsspError("--orders writes plain text, and takes no --format")
    schedule = best_schedule(chosen_runs(arguments, with_unfinished=True), arguments.instance)
    if not arguments.orders:
        emit(arguments, schedule_table(schedule))
        return
    for note in (schedule.title, *schedule.notes):
        notice(note)
    put(output, job_orders_text(schedule.instance, schedule.start_times).encode())


def _holds_a_shop(path: Path, arguments: Namespace) -> bool:
    from jssp_exp.io.load import instances_if_any
    from jssp_exp.results.instance_copies import InstanceCopies
    from jssp_exp.results.parts import runs_folder

    shops = instances_if_any(path)
    if not shops or not arguments.orders:
        return bool(shops)
    # Earlier orders may pass for some shop, but not for one that has been solved.
    solved = InstanceCopies(runs_folder(arguments.runs)).namesakes(shops[0].name)
    return shops[0].fingerprint in {one.fingerprint for one in solved}
