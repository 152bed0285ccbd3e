"""Seeds the global random generators: Python's, NumPy's, and numba's copies of both."""

import hashlib
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

_helperlib: Any = import_module("numba._helperlib")
_lock = threading.RLock()


def global_generator(name: str) -> Any:
    """Return the object behind the functions of `random` or `numpy.random`."""
    draw: Any = {"random": random.random, "numpy.random": np.random.random}[name]
    return draw.__self__


GLOBAL_GENERATORS = {id(global_generator(name)): name for name in ("random", "numpy.random")}


@contextmanager
def seeded(key: str) -> Iterator[None]:
    """Seed all global generators from a key, and restore them afterwards. Other threads wait."""
    seeds = np.frombuffer(hashlib.sha256(key.encode()).digest(), "<u4").tolist()
    # Seeding these from a kernel would cost each process a compilation, and save no state.
    numba_generators = _helperlib.rnd_get_py_state_ptr(), _helperlib.rnd_get_np_state_ptr()
    with _lock:
        python_state, numpy_state = random.getstate(), np.random.get_state(legacy=False)
        numba_states = list(map(_helperlib.rnd_get_state, numba_generators))
        try:
            random.seed(seeds[0])
            np.random.seed(seeds[1])
            for generator, seed in zip(numba_generators, seeds[2:4], strict=True):
                _helperlib.rnd_seed(generator, seed)
            yield
        finally:
            random.setstate(python_state)
            np.random.set_state(numpy_state)
            for generator, state in zip(numba_generators, numba_states, strict=True):
                _helperlib.rnd_set_state(generator, state)
