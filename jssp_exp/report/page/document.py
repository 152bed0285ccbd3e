"""The page as HTML, with its plots embedded."""

import base64
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import jinja2

from jssp_exp.report.formats.table import Table
from jssp_exp.report.plots.style import Drawing, rendered
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.words import counted


@dataclass
class Plot:
    name: str  # of its file, when plots are saved
    caption: str
    draw: Drawing
    folded: bool = False
    embedded_as: str = "svg"

    @cached_property
    def address(self) -> str:
        # As an image, not inline: whatever a name holds, it is no part of the page.
        kind = "svg+xml" if self.embedded_as == "svg" else self.embedded_as
        content = base64.b64encode(rendered(self.draw, self.embedded_as)).decode()
        return f"data:image/{kind};base64,{content}"


@dataclass
class Section:
    title: str
    tables: list[Table] = field(default_factory=list)
    plots: list[Plot] = field(default_factory=list)
    intro: str = ""


def as_html(chosen: ChosenRuns, sections: list[Section]) -> str:
    runs = chosen.runs
    summary = ", ".join(
        counted(runs[column].nunique(), noun)
        for column, noun in (
            ("run_id", "run"),
            ("config_id", "configuration"),
            ("fingerprint", "instance"),
        )
    )
    template = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(template)
    return page.render(summary=summary, sections=sections)
