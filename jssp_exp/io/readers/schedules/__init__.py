"""Reading the schedules that people and programs write, and checking them against their shop."""

import os

import numpy as np
from numpy.typing import NDArray

from jssp_exp.errors import JsspError
from jssp_exp.io.readers.cells import Source
from jssp_exp.io.readers.files import unpacked
from jssp_exp.io.readers.options import ReadOptions
from jssp_exp.io.readers.schedules.documents import readings_of
from jssp_exp.io.readers.schedules.reading import Shop, chosen
from jssp_exp.problem.instance import Instance
from jssp_exp.resources import user_path

_NO_OPTIONS = ReadOptions()


def read_schedule(
    path: str | os.PathLike[str], instance: Instance, options: ReadOptions = _NO_OPTIONS
) -> NDArray[np.int64]:
    """The start times in ticks, job by job, of a schedule that has passed the check.

    Raises InfeasibleSchedule for a violation, and JsspError if the file cannot be read for sure.
    """
    try:
        file, *others = unpacked(user_path(path))
        if others:
            raise JsspError(f"the zip file holds {len(others) + 1} files, and a schedule is one")
        shop = Shop(instance, Source(file.name, file.suffix, options))
        start_times = chosen(readings_of(file.content, shop), shop)
    except JsspError as error:
        raise type(error)(f"{path}: {error}") from None
    shop.source.tell(f"{path}: ")
    return start_times
