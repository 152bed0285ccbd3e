"""Prints pip constraints that hold each dependency at the lower bound that pyproject.toml declares.

Indirect dependencies keep their versions from constraints.txt, so that a new release of one of
them cannot change the result.
"""

import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parent.parent
DEVELOPMENT_EXTRAS = {"dev", "docs"}
# These must match the version of another package: numba, ortools and rich, respectively.
LEFT_TO_PIP = {"llvmlite", "protobuf", "cliff", "cmd2"}


def lower_bound(requirement: Requirement) -> str:
    for specifier in requirement.specifier:
        if specifier.operator == ">=":
            return specifier.version
    raise SystemExit(f"pyproject.toml declares no lower bound for {requirement.name}")


def main() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = list(project["dependencies"])
    for extra, requirements in project["optional-dependencies"].items():
        if extra not in DEVELOPMENT_EXTRAS:
            declared += requirements

    versions: dict[str, str] = {}
    for line in (ROOT / "constraints.txt").read_text().splitlines():
        if not line.startswith("#"):
            name, version = line.split("==")
            versions[canonicalize_name(name)] = version
    for requirement in map(Requirement, declared):
        versions[canonicalize_name(requirement.name)] = lower_bound(requirement)
    for name, version in versions.items():
        if name not in LEFT_TO_PIP:
            print(f"{name}=={version}")


if __name__ == "__main__":
    main()
