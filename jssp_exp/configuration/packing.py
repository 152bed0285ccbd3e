"""Copying a user's objects for each run, and pickling them for a worker.

The global random generators are never copied. A function such as `random.shuffle` is a method of
one of them, and must keep drawing from the generator that each run seeds.
"""

import io
import sys
from collections.abc import Callable
from copy import deepcopy
from functools import lru_cache, reduce
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.kernels.global_streams import GLOBAL_GENERATORS, global_generator

_CachedFunction = type(lru_cache(len))


def copy_of(part: Any) -> Any:
    """Return a deep copy of a solver or element."""
    return deepcopy(part, {key: global_generator(name) for key, name in GLOBAL_GENERATORS.items()})


def pickle_for_worker(name: str, value: Any) -> bytes:
    """Pickle a value, including the code from a script or notebook, which no worker can import."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):
        def reducer_override(self, one: Any) -> Any:
            if id(one) in GLOBAL_GENERATORS:
                return global_generator, (GLOBAL_GENERATORS[id(one)],)
            # Cloudpickle stores only the name of a `functools.cache` function.
            if isinstance(one, _CachedFunction) and not _is_importable(one):
                state = {key: item for key, item in vars(one).items() if key != "cache_parameters"}
                return _with_cache, (one.__wrapped__, one.cache_parameters()), state
            return super().reducer_override(one)

    content = io.BytesIO()
    try:
        Pickler(content).dump(value)
    except Exception as error:
        raise JsspError(
            f"{name} cannot be sent to a worker ({error}); create that inside a method, or leave "
            "it out in `__getstate__`"
        ) from error
    return content.getvalue()


def _is_importable(function: Any) -> bool:
    module, path = sys.modules.get(function.__module__), getattr(function, "__qualname__", "")
    found = reduce(lambda owner, name: getattr(owner, name, None), path.split("."), module)
    return function.__module__ != "__main__" and found is function


def _with_cache(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
