import pytest
from support import exp


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: a soak test, which only `make test-slow` runs")


@pytest.fixture(scope="session")
def small_table2(tmp_path_factory):
    """A folder with all of Table 2 on two seeds, at a tiny budget. Copy it before changing it."""
    folder = tmp_path_factory.mktemp("table2")
    exp("+experiment=table2 budget.evaluations=90 repeats=2", cwd=folder)
    return folder / "runs"
