"""Renders the sections of the report as one HTML file with embedded plots."""

import base64
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import jinja2

from jssp_exp.report.plots.style import Drawing, rendered
from jssp_exp.report.runs.filters import ChosenRuns
from jssp_exp.report.table import Table
from jssp_exp.words import counted


@dataclass
class Plot:
    """Describes a plot of the report, which is drawn only when it is needed."""

    name: str  # This is its file name under --plots.
    caption: str
    draw: Drawing
    collapsed: bool = False
    embedded_as: str = "svg"

    @cached_property
    def data_url(self) -> str:
        # An embedded image cannot inject markup into the page, as inline SVG could.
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
    nouns = {"run_id": "run", "config_id": "configuration", "fingerprint": "instance"}
    summary = ", ".join(counted(chosen.runs[key].nunique(), noun) for key, noun in nouns.items())
    template = Path(__file__).with_name("page.html.jinja").read_text(encoding="utf-8")
    page = jinja2.Environment(autoescape=True, trim_blocks=True).from_string(template)
    return page.render(summary=summary, sections=sections)
