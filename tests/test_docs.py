"""The manual's commands and code run, in the order of each page, at a tiny budget."""

import re
import subprocess
import sys

import pytest
from support import ROOT, run

from jssp_exp.configuration import options
from jssp_exp.results.schema import SCHEMA

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


def run_command(line, folder):
    command = line.partition("  #")[0].strip()
    if command.startswith("make "):
        run(f"{command} --dry-run", ROOT)
    elif command.startswith("python -m benchmarks"):
        run(f"{command} --help", ROOT)
    elif "submitit_slurm" in command:
        run(f"{command} --cfg hydra", folder)
    elif command.startswith(("jssp-exp", "jssp-tune")):
        command = re.sub(r"budget.seconds=\d+", "budget.seconds=0.2", command)
        small = " instances=ft10" * ("instances=" not in command and "duel" not in command)
        run(f"{command} budget.evaluations=90{small}", folder)
    elif not command.startswith("source "):
        run(command, folder)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_page_runs_and_its_links_lead_somewhere(page, tmp_path):
    (tmp_path / "runs").mkdir()
    (tmp_path / "runs/reference").symlink_to(ROOT / "runs/reference")
    text = page.read_text()
    for language, title, code in BLOCK.findall(text):
        if title:
            (tmp_path / title).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / title).write_text(code)
        elif language == "python":
            subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
        elif language == "sh":
            for line in code.splitlines():
                run_command(line, tmp_path)
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text().lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_every_option_parameter_and_column_is_documented():
    reference = (ROOT / "docs/configuration.md").read_text()
    for group in options.GROUPS:
        for name in options.names(group):
            keys = options.parameters(group, name).keys() - {"_target_"}
            assert [word for word in (name, *keys) if f"`{word}`" not in reference] == []
    columns = (ROOT / "docs/results.md").read_text()
    assert [name for name in SCHEMA.names if f"`{name}`" not in columns] == []
