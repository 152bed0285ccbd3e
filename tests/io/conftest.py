from itertools import count

import pytest

from jssp_exp import load_instance


@pytest.fixture
def saved(tmp_path):
    """Writes each content into a folder of its own, and returns its path."""
    numbers = count()

    def write(name, content):
        path = tmp_path / str(next(numbers)) / name
        path.parent.mkdir()
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def read(saved):
    return lambda name, content, **options: load_instance(saved(name, content), **options)
