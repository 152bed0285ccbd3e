"""The generators that any code can draw from: Python's, NumPy's, and numba's own two."""

import hashlib
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import numpy as np

_helperlib: Any = import_module("numba._helperlib")
_turn = threading.RLock()


def global_generator(name: str) -> Any:
    """The object behind the functions of `random` or `numpy.random`."""
    draw: Any = {"random": random.random, "numpy.random": np.random.random}[name]
    return draw.__self__


GLOBAL_GENERATORS = {id(global_generator(name)): name for name in ("random", "numpy.random")}


@contextmanager
def seeded(key: str) -> Iterator[None]:
    """Afterwards the caller's numbers go on where they were. Threads take turns."""
    seeds = np.frombuffer(hashlib.sha256(key.encode()).digest(), "<u4").tolist()
    # Seeding these from a kernel would cost each process a compilation, and save no state.
    numbas = _helperlib.rnd_get_py_state_ptr(), _helperlib.rnd_get_np_state_ptr()
    with _turn:
        pythons, numpys = random.getstate(), np.random.get_state(legacy=False)
        states = list(map(_helperlib.rnd_get_state, numbas))
        try:
            random.seed(seeds[0])
            np.random.seed(seeds[1])
            for stream, seed in zip(numbas, seeds[2:4], strict=True):
                _helperlib.rnd_seed(stream, seed)
            yield
        finally:
            random.setstate(pythons)
            np.random.set_state(numpys)
            for stream, state in zip(numbas, states, strict=True):
                _helperlib.rnd_set_state(stream, state)
