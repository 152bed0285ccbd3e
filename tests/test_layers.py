"""Data flows one way, and so do imports: a layer knows only those before it."""

import ast

import pytest

from jssp_exp.resources import PACKAGE

BASE = {"checks", "console", "errors", "resources", "snapshot"}
MAY_IMPORT = {
    "problem": set(),
    "results": {"problem"},
    "kernels": {"problem"},
    "search": {"problem", "kernels"},
    "elements": {"problem", "results", "kernels", "search"},
    "solvers": {"problem", "kernels", "search", "elements"},
    "configuration": {"kernels", "search"},
    "runner": {"problem", "results", "kernels", "search", "configuration"},
    "report": {"problem", "results", "search", "configuration"},
    "cli": {"problem", "results", "search", "configuration", "runner", "report"},
    "api": {"problem", "results", "search", "configuration", "runner", "cli"},
} | {name: set() for name in sorted(BASE)}
MAY_KNOW_HYDRA = {"configuration", "runner", "cli"}


def modules_of(layer):
    paths = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    return [path for path in paths if path.name != "__main__.py"]


def imports_of(layer):
    """Also those inside functions."""
    for path in modules_of(layer):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".") for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, path
                yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_every_layer_has_its_place():
    present = {path.stem for path in PACKAGE.glob("[!_]*") if path.suffix in ("", ".py")}
    assert present == set(MAY_IMPORT)


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_earlier_ones(layer):
    imported = list(imports_of(layer))
    ours = {name[1] for name in imported if name[0] == "jssp_exp"}
    assert ours - MAY_IMPORT[layer] - BASE - {layer} == set()
    knows_hydra = any(name[0] in ("hydra", "omegaconf") for name in imported)
    assert layer in MAY_KNOW_HYDRA or not knows_hydra


def test_only_the_commands_read_arguments():
    readers = {
        layer
        for layer in MAY_IMPORT
        for path in modules_of(layer)
        if "sys.argv" in path.read_text() and '__name__ == "__main__"' not in path.read_text()
    }
    assert readers == {"cli"}
