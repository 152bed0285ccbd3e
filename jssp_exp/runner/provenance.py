"""Records the software and the processor behind a run, but no user name and no host name."""

import json
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from jssp_exp.resources import PACKAGE

LIBRARIES = ("numpy", "numba", "llvmlite", "pyarrow", "hydra-core", "ortools")


@cache
def provenance() -> dict[str, str | None]:
    """Return the provenance columns of a row."""
    versions = {"python": platform.python_version()} | {name: _version(name) for name in LIBRARIES}
    return {
        "package_version": _version("jssp_exp"),
        "git_commit": _git_commit(),
        "library_versions": json.dumps(versions),
        "cpu": _cpu(),
    }


def _version(distribution: str) -> str | None:
    with suppress(metadata.PackageNotFoundError):
        return metadata.version(distribution)
    return None


def _git_commit() -> str | None:
    """Return the commit of the checkout that the package runs from or was installed from."""
    with suppress(OSError, subprocess.SubprocessError, metadata.PackageNotFoundError, KeyError):
        if (PACKAGE.parent / ".git").exists():
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=12", "--exclude=*"]
            done = subprocess.run(describe, cwd=PACKAGE, capture_output=True, text=True, timeout=5)
            return done.stdout.strip() or None
        origin = metadata.distribution("jssp_exp").read_text("direct_url.json")
        return json.loads(origin or "{}")["vcs_info"]["commit_id"][:12]
    return None


def _cpu() -> str:
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()
