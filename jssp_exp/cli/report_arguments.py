"""The command line of jssp-report."""

import argparse
from pathlib import Path
from typing import Any, NoReturn

from jssp_exp.errors import JsspError

TABLE_FORMATS = {".txt": "text", ".md": "markdown", ".tex": "latex", ".csv": "csv", ".xlsx": "xlsx"}
IMAGE_FORMATS = {".png": "png", ".svg": "svg", ".pdf": "pdf"}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)

    def error(self, message: str) -> NoReturn:
        raise JsspError(f"{message}; see `{self.prog} --help`")


def parser() -> argparse.ArgumentParser:
    top = _Parser(prog="jssp-report", description="Tables, plots and schedules from stored runs.")
    top.add_argument("--runs", default="runs", metavar="DIR", help="the runs folder (runs)")
    commands = top.add_subparsers(dest="command", required=True, title="commands")

    def add(name: str, summary: str, formats: dict[str, str], filters: bool = True) -> Any:
        command = commands.add_parser(name, help=summary, description=summary)
        command.add_argument(
            "--runs", default=argparse.SUPPRESS, metavar="DIR", help="the runs folder (runs)"
        )
        command.add_argument("--output", type=Path, metavar="FILE", help="where to write it")
        if formats:
            choices = list(formats.values())
            command.add_argument(
                "--format", choices=choices, help=f"by --output, else {choices[0]}"
            )
        if filters:
            _add_filters(command)
        return command

    table2 = add("table2", "the paper's Table 2 beside ours", TABLE_FORMATS)
    table4 = add("table4", "the paper's Table 4 beside ours", TABLE_FORMATS)
    table4.add_argument(
        "--add", action="append", default=[], metavar="LABEL", help="a further configuration"
    )
    table4.add_argument("--best-of-seeds", action="store_true", help="in place of their mean")
    table4.add_argument("--per-instance", action="store_true", help="in place of families")
    compare = add("compare", "rank the configurations of any sweep", TABLE_FORMATS)
    compare.add_argument("--pairs", action="store_true", help="show the test of every pair")
    compare.add_argument(
        "--baseline", metavar="LABEL", help="test the others against this configuration alone"
    )
    compare.add_argument(
        "--per-instance", action="store_true", help="makespans by instance, the best in bold"
    )
    compare.add_argument(
        "--published",
        action="append",
        default=[],
        metavar="SOURCES",
        help="optalcp, cp_optimizer, cp_sat or a CSV of instance and makespan, with commas between",
    )
    for command in (table2, table4):
        command.add_argument("--reading", default="fitted", help="of the paper: fitted or literal")
    for command in (table2, table4, compare):
        command.add_argument(
            "--at", metavar="EVALUATIONS", help="a smaller budget, read off the stored traces"
        )
    html = add("html", "one page with all tables and plots (report.html)", {})
    html.add_argument(
        "--target", type=float, metavar="PERCENT", help="above the best known (the median)"
    )
    html.add_argument("--plots", type=Path, metavar="DIR", help="also save each plot there")
    html.add_argument("--plot-format", choices=list(IMAGE_FORMATS.values()), default="pdf")
    add("gantt", "draw an instance's best schedule", IMAGE_FORMATS).add_argument("instance")
    schedule = add("schedule", "an instance's best schedule as a table", TABLE_FORMATS)
    schedule.add_argument("instance")
    schedule.add_argument(
        "--orders", action="store_true", help="as plain text: a row of jobs for each machine"
    )
    summary = "a schedule file's makespan, or its first violation"
    check = commands.add_parser("check", help=summary, description=summary)
    check.add_argument("instance", help="a name or a file")
    check.add_argument("schedule", help="a file")
    verify = add("verify", "check every stored schedule again", TABLE_FORMATS, filters=False)
    verify.add_argument(
        "--instances",
        nargs="+",
        action="extend",
        default=[],
        metavar="PATH",
        help="files, folders or globs with the instances of which the runs folder has no copy",
    )
    listing = add("instances", "list instances with sizes and bounds", TABLE_FORMATS, filters=False)
    listing.add_argument("which", nargs="*", help="sets, names or files (all bundled ones)")
    for command in (check, listing):
        for key in ("layout", "decimal", "encoding"):
            command.add_argument(f"--{key}", help=f"as read.{key} of jssp-exp")
        command.add_argument(
            "--columns",
            action="append",
            default=[],
            metavar="ROLE=HEADING",
            help="as read.columns, such as machine=Station; may be repeated",
        )
    return top


def _add_filters(command: argparse.ArgumentParser) -> None:
    group = command.add_argument_group("filters")
    group.add_argument(
        "--budget", help="paper, quick, a count of evaluations, seconds as in 10s, or none"
    )
    group.add_argument("--revision", type=int, help="the search revision")
    group.add_argument("--seeds", help="as in 0,2 or 0-4")
    group.add_argument("--instances", help="sets, families, names or globs, with commas between")
    group.add_argument(
        "--where",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="a column or parameter, as in crossover=ppx,cx or 'label=ga*'; may be repeated",
    )
