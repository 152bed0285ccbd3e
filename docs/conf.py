"""The Sphinx configuration of the manual. Build the site with `make docs`.

The source folder is the root of the repository, so that every relative link means the same on the
site as on GitHub.
"""

import re
import shutil
from importlib import metadata
from pathlib import Path

import numpy.typing
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx

project = "jssp_exp"
release = metadata.version(project)

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "instances/README.md", "docs/**.md"]
exclude_patterns = [".*", "build", "runs"]

myst_heading_anchors = 4
smartquotes_action = "D"  # Convert dashes only, so that quoted values can be copied.
default_role = "code"
toc_object_entries_show_parents = "hide"
autodoc_member_order = "bysource"
autodoc_typehints = "description"
autodoc_typehints_description_target = "documented_params"
# Without this stand-in, autodoc would spell out the alias as a union of seven types.
numpy.typing.ArrayLike = type("ArrayLike", (), {"__module__": "builtins"})
napoleon_numpy_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = project
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False


def show_file_names(app: Sphinx, name: str, source: list[str]) -> None:
    """Turn the `title="FILE"` of a code block into its caption."""
    fence = re.compile(r'^```(\w+) title="(.*)"$', re.MULTILINE)
    source[0] = fence.sub(r'```{code-block} \1\n:caption: "`\2`"\n', source[0])


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Build the sidebar from the README's table of pages, with one section for each row."""
    if name != root_doc:
        return
    table = source[0].partition("\n## Manual\n")[2]
    for caption, links in re.findall(r"^\| (.+?) \| (.*\]\(.*) \|$", table, re.MULTILINE):
        pages = "\n".join(re.findall(r"\]\((.+?)\.md\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def add_index_page(app: Sphinx, error: Exception | None) -> None:
    """Copy the README to index.html, where a web server looks for the first page."""
    if error is None and app.builder.name == "html":
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app: Sphinx) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", show_file_names)
    app.connect("source-read", add_navigation)
    app.connect("build-finished", add_index_page)
