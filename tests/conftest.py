import gc
import os
import signal
from contextlib import suppress

import pytest
import quick_hydra
from support import exp, new_search

from jssp_exp import solve
from jssp_exp.configuration import options
from jssp_exp.configuration.building import build
from jssp_exp.problem.catalog import bundled

WORKER = os.environ.get("PYTEST_XDIST_WORKER")


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: left to `make test-slow`")
    quick_hydra.install()
    # A shell starts background jobs with Ctrl-C ignored, and some tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    # Imports, numba and Hydra make many objects that live on; collecting among them is wasted time.
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    """Two workers compile half of them each. Later, both processes of a sweep would compile all."""

    def elements(group, but):
        names = (name for name in options.names(group) if name != but)
        return [build(group, options.parameters(group, name)) for name in names]

    if WORKER == "gw0":
        for group in ("init", "crossover"):
            for element in elements(group, but="warm"):
                solve("ft10", evaluations=2000, overrides={group: element})
        solve("ft10", "ga", evaluations=20_000, overrides={"selection": "rws_sc"})
    if WORKER == "gw1":
        for element in elements("neighborhood", but="ri"):
            search = new_search(bundled("ft10"), evaluations=2000, neighborhood=element)
            search.improve(search.evaluate(search.instance.job))


@pytest.fixture(scope="session")
def small_table2(tmp_path_factory):
    """A folder with all of Table 2 on two seeds, at a tiny budget. Copy it before changing it."""
    base = tmp_path_factory.getbasetemp()
    for_all_workers = (base.parent if WORKER else base) / "table2"
    if not for_all_workers.exists():
        folder = tmp_path_factory.mktemp("table2")
        exp("+experiment=table2 budget.evaluations=90 repeats=2", cwd=folder)
        with suppress(OSError):  # another worker was quicker
            folder.rename(for_all_workers)
    return for_all_workers / "runs"
