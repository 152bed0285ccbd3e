import pytest
from support import ENV

METHOD = "JSSP_EXP_START_METHOD"


def _environment(method):
    """Forking is the default here, and a plain environment lets `run` take its shortcut."""
    return ENV if ENV.get(METHOD, "fork") == method else ENV | {METHOD: method}


@pytest.fixture(params=["fork", "spawn"])
def core_env(request):
    """For the commands of a test that `make test` runs under both start methods."""
    return _environment(request.param)


@pytest.fixture(params=["fork", pytest.param("spawn", marks=pytest.mark.slow)])
def env(request):
    """For the others, which `make test-slow` runs under spawn."""
    return _environment(request.param)


@pytest.fixture(params=["fork", "spawn"])
def method(request, monkeypatch):
    """For sweeps from the test's own process."""
    monkeypatch.setenv(METHOD, request.param)
    return request.param
