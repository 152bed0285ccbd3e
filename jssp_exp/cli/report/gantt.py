"""Draw an instance's best schedule as a Gantt chart."""

import re
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from jssp_exp.cli.parsing import add_filters, chosen_runs
from jssp_exp.cli.report.output import (
    IMAGE_FORMATS,
    add_output,
    format_of,
    protect_inputs,
    write_output,
)
from jssp_exp.console import notice


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("instance", help="a stored or bundled name, or a file")
    add_output(parser, IMAGE_FORMATS)
    add_filters(parser)


def run(arguments: Namespace) -> None:
    from jssp_exp.report.plots.gantt import gantt_chart
    from jssp_exp.report.plots.style import rendered
    from jssp_exp.report.tables.schedule import best_schedule

    protect_inputs(arguments.output, [arguments.instance])
    file_format = format_of(arguments, IMAGE_FORMATS)
    schedule = best_schedule(chosen_runs(arguments, with_unfinished=True), arguments.instance)
    name = re.sub(r"[^\w@-]+", "_", schedule.instance.name)[:60]
    path = arguments.output or Path(f"{name}_gantt.{file_format}")
    write_output(path, rendered(partial(gantt_chart, schedule), file_format))
    for note in schedule.notes:
        notice(note)
