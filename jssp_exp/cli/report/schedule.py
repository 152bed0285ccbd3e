"""Print an instance's best schedule as a table."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.cli.report.output import add_output, emit, protect_inputs, write_output
from jssp_exp.console import notice
from jssp_exp.errors import JsspError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", help="a stored or bundled name, or a file")
    add_output(parser)
    parser.add_argument(
        "--orders", action="store_true", help="print the order of the jobs on each machine"
    )
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.io import job_orders_text
    from jssp_exp.report.tables.schedule import best_schedule, schedule_table

    output = arguments.output
    protect_inputs(output, [arguments.instance])
    if output and output.is_file() and _holds_an_instance(output, arguments):
        raise JsspError(f"--output {output} holds an instance; choose another name")
    if arguments.orders and arguments.format not in (None, "text"):
        raise JsspError("--orders writes plain text, and takes no --format")
    schedule = best_schedule(chosen_runs(arguments, with_unfinished=True), arguments.instance)
    if not arguments.orders:
        emit(arguments, schedule_table(schedule))
        return
    for note in (schedule.title, *schedule.notes):
        notice(note)
    write_output(output, job_orders_text(schedule.instance, schedule.start_times).encode())


def _holds_an_instance(path: Path, arguments: Namespace) -> bool:
    from jssp_exp.io import try_read_instances
    from jssp_exp.results.folder import runs_folder
    from jssp_exp.results.instance_copies import InstanceCopies

    instances = try_read_instances(path)
    if not instances or not arguments.orders:
        return bool(instances)
    # A file of job orders may parse as some instance, but not as one that has stored runs.
    solved = InstanceCopies(runs_folder(arguments.runs)).originally_named(instances[0].name)
    return instances[0].fingerprint in {one.fingerprint for one in solved}
