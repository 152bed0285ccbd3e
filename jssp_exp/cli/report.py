"""The command jssp-report. Each subcommand imports what it needs, so that --help is quick."""

from __future__ import annotations

import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jssp_exp.cli.report_arguments import IMAGE_FORMATS, TABLE_FORMATS, parser
from jssp_exp.cli.report_output import check_output
from jssp_exp.console import command, notice, printable
from jssp_exp.errors import JsspError, unknown
from jssp_exp.results.files import write_atomically

if TYPE_CHECKING:
    from jssp_exp.report.formats.table import Table
    from jssp_exp.report.runs.chosen import ChosenRuns


def main(argv: list[str] | None = None) -> None:
    with command(interrupted="Interrupted."):
        arguments = parser().parse_args(argv)
        check_output(arguments)
        _COMMANDS[arguments.command](arguments)


def _chosen_runs(arguments: Namespace) -> ChosenRuns:
    from jssp_exp.report.runs.filters import choose_runs

    filters = {key: getattr(arguments, key) for key in ("budget", "revision", "seeds", "instances")}
    at = getattr(arguments, "at", None)
    filters["with_unfinished"] = arguments.command in ("schedule", "gantt")
    return choose_runs(arguments.runs, where=arguments.where, at=at, **filters)


def _table2(arguments: Namespace) -> None:
    from jssp_exp.report.tables import table2

    _emit(arguments, *table2.tables(_chosen_runs(arguments), arguments.reading))


def _table4(arguments: Namespace) -> None:
    from jssp_exp.report.tables import table4

    views = arguments.best_of_seeds, arguments.per_instance, arguments.reading
    _emit(arguments, table4.table(_chosen_runs(arguments), arguments.add, *views))


def _compare(arguments: Namespace) -> None:
    from jssp_exp.report.tables import compare

    options = {
        key: getattr(arguments, key) for key in ("pairs", "baseline", "per_instance", "published")
    }
    _emit(arguments, compare.table(_chosen_runs(arguments), **options))


def _html(arguments: Namespace) -> None:
    from jssp_exp.report.page.document import as_html
    from jssp_exp.report.page.sections import sections_of
    from jssp_exp.report.plots.style import rendered

    chosen = _chosen_runs(arguments)
    sections = sections_of(chosen, arguments.target)
    _save(arguments.output or Path("report.html"), as_html(chosen, sections).encode())
    if not arguments.plots:
        return
    for plot in (plot for section in sections for plot in section.plots):
        path = arguments.plots / f"{plot.name}.{arguments.plot_format}"
        _save(path, rendered(plot.draw, arguments.plot_format))


def _gantt(arguments: Namespace) -> None:
    from jssp_exp.report.plots.gantt import gantt_chart
    from jssp_exp.report.plots.style import rendered
    from jssp_exp.report.tables.schedule import best_schedule

    path = arguments.output
    kind = _format(arguments, IMAGE_FORMATS)
    schedule = best_schedule(_chosen_runs(arguments), arguments.instance)
    name = re.sub(r"[^\w@-]+", "_", schedule.instance.name)[:60]
    _save(path or Path(f"{name}_gantt.{kind}"), rendered(partial(gantt_chart, schedule), kind))
    for note in schedule.notes:
        notice(note)


def _schedule(arguments: Namespace) -> None:
    from jssp_exp.problem.writers import job_orders_text
    from jssp_exp.report.tables.schedule import best_schedule, schedule_table

    if arguments.orders and arguments.format not in (None, "text"):
        raise JsspError("--orders writes plain text, and takes no --format")
    schedule = best_schedule(_chosen_runs(arguments), arguments.instance)
    if not arguments.orders:
        _emit(arguments, schedule_table(schedule))
        return
    for note in (schedule.title, *schedule.notes):
        notice(note)
    _put(arguments, job_orders_text(schedule.instance, schedule.start_times).encode())


def _check(arguments: Namespace) -> None:
    from jssp_exp.problem.catalog import load_instance
    from jssp_exp.problem.readers import ReadOptions
    from jssp_exp.report.checking import verdict_on

    keys = _read_keys(arguments)
    with _advice_as_flags():
        instance = load_instance(arguments.instance, **keys)
        is_feasible, verdict = verdict_on(instance, arguments.schedule, ReadOptions(**keys))
    print(printable(verdict))
    if not is_feasible:
        sys.exit(1)


def _read_keys(arguments: Namespace) -> dict[str, Any]:
    if bare := [word for word in arguments.columns if "=" not in word]:
        raise JsspError(f"write --columns as ROLE=HEADING, such as machine={bare[0]}")
    keys = {key: getattr(arguments, key) for key in ("layout", "decimal", "encoding")}
    return keys | {"columns": dict(word.split("=", 1) for word in arguments.columns)}


@contextmanager
def _advice_as_flags() -> Iterator[None]:
    """The readers name the keys of jssp-exp, which are flags here."""
    try:
        yield
    except JsspError as error:
        raise JsspError(
            re.sub(
                r"\bread\.(layout|decimal|encoding|columns)[=.](?=\S)|\bread\.(encoding|columns)\b",
                _as_flag,
                str(error),
            )
        ) from None


def _as_flag(key: re.Match[str]) -> str:
    return f"--{key[1]} " if key[1] else f"--{key[2]}"


def _verify(arguments: Namespace) -> None:
    from jssp_exp.report.tables.verify import verify
    from jssp_exp.results.parts import runs_folder

    verification = verify(runs_folder(arguments.runs), arguments.instances)
    _emit(arguments, *verification.tables())
    if not verification.passed:
        sys.exit(1)


def _instances(arguments: Namespace) -> None:
    from jssp_exp.problem.catalog import load_instances
    from jssp_exp.problem.readers import ReadOptions
    from jssp_exp.report.tables.instances import instances_table

    with _advice_as_flags():
        instances = load_instances(arguments.which or "all", ReadOptions(**_read_keys(arguments)))
    _emit(arguments, instances_table(instances))


_COMMANDS = {
    "table2": _table2,
    "table4": _table4,
    "compare": _compare,
    "html": _html,
    "gantt": _gantt,
    "schedule": _schedule,
    "check": _check,
    "verify": _verify,
    "instances": _instances,
}


def _format(arguments: Namespace, by_suffix: dict[str, str]) -> str:
    suffix = arguments.output.suffix.lower() if arguments.output else ""
    if suffix and suffix not in by_suffix and not arguments.format:
        raise unknown("ending of --output", suffix, by_suffix)
    return arguments.format or by_suffix.get(suffix) or next(iter(by_suffix.values()))


def _emit(arguments: Namespace, table: Table, *further: Table) -> None:
    """In CSV and xlsx the first table's frame holds all figures, and its notes go to stderr."""
    from jssp_exp.report.formats import documents as formats

    kind = _format(arguments, TABLE_FORMATS)
    if kind == "xlsx" and not arguments.output:
        raise JsspError("a workbook needs a file: add --output NAME.xlsx")
    if kind in formats.TEXT_FORMATS:
        content = "\n".join(map(formats.TEXT_FORMATS[kind], (table, *further))).encode()
    else:
        content = formats.as_workbook(table) if kind == "xlsx" else formats.as_csv(table).encode()
        for note in (table.title, *table.notes):
            notice(note)
    _put(arguments, content)


def _put(arguments: Namespace, content: bytes) -> None:
    if arguments.output:
        _save(arguments.output, content)
    else:
        sys.stdout.buffer.write(content)
        sys.stdout.flush()


def _save(path: Path, content: bytes) -> None:
    if path.exists() and not path.is_file():
        path.write_bytes(content)  # a device or a pipe is written to, not replaced
    else:
        write_atomically(path.resolve(), content)
    notice(f"Wrote {path}")
