"""The best schedule that a runs folder has of each instance, finished or not."""

from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.results.parts import read_parts, results_folder, runs_folder
from jssp_exp.results.unfinished import UNFINISHED, read_unfinished

_COLUMNS = ["fingerprint", "makespan", "created_at", "start_times"]


def is_runs_folder(path: Path) -> bool:
    folder = runs_folder(path)
    return results_folder(folder).is_dir() or (folder / UNFINISHED).is_dir()


def best_start_times(path: Path) -> dict[str, NDArray[np.int32]]:
    """By fingerprint. Of equals the earliest, so that a run without a gain changes nothing."""
    folder, best = runs_folder(path), {}
    merits: dict[str, list[Any]] = {}
    for part in chain(read_parts(folder, _COLUMNS), read_unfinished(folder, _COLUMNS)):
        rows = zip(*(part[name].to_pylist() for name in _COLUMNS[:3]), strict=True)
        for place, (fingerprint, *merit) in enumerate(rows):
            if merit[0] is not None and (fingerprint not in merits or merit < merits[fingerprint]):
                merits[fingerprint] = merit
                best[fingerprint] = np.array(part["start_times"][place].values, np.int32)
    return best
