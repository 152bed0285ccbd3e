"""Copies of a user's objects: one for each run, and one on the way to a worker."""

import io
from copy import deepcopy
from typing import Any

from jssp_exp.errors import JsspError
from jssp_exp.kernels.global_streams import GLOBAL_GENERATORS, global_generator

# `from random import shuffle` is a method of the generator that each run seeds. No copy will do.


def copy_of(part: Any) -> Any:
    return deepcopy(part, {key: global_generator(name) for key, name in GLOBAL_GENERATORS.items()})


def packed(name: str, value: Any) -> bytes:
    """Cloudpickle also takes the classes of a script or a notebook, which no worker can import."""
    import cloudpickle

    class Packer(cloudpickle.Pickler):
        def reducer_override(self, one: Any) -> Any:
            if id(one) in GLOBAL_GENERATORS:
                return global_generator, (GLOBAL_GENERATORS[id(one)],)
            return super().reducer_override(one)

    content = io.BytesIO()
    try:
        Packer(content).dump(value)
    except Exception as error:
        raise JsspError(
            f"{name} cannot be sent to a worker ({error}); create that inside a method, or leave "
            "it out in `__getstate__`"
        ) from error
    return content.getvalue()
