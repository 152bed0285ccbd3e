"""The best schedule of each instance in a runs folder, from finished and unfinished runs."""

from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from jssp_exp.results.folder import UNFINISHED, results_folder, runs_folder
from jssp_exp.results.parquet import read_folder, read_results

_COLUMNS = ["fingerprint", "makespan", "created_at", "start_times"]


def is_runs_folder(path: Path) -> bool:
    folder = runs_folder(path)
    return results_folder(folder).is_dir() or (folder / UNFINISHED).is_dir()


def best_start_times(path: Path) -> dict[str, NDArray[np.int32]]:
    """Return the best schedule for each fingerprint.

    Ties go to the earliest run, so that a run without an improvement does not change the result.
    """
    folder, best = runs_folder(path), {}
    ranks: dict[str, list[Any]] = {}
    for table in chain(read_results(folder, _COLUMNS), read_folder(folder / UNFINISHED, _COLUMNS)):
        rows = zip(*(table[name].to_pylist() for name in _COLUMNS[:3]), strict=True)
        for index, (fingerprint, *rank) in enumerate(rows):
            if rank[0] is not None and (fingerprint not in ranks or rank < ranks[fingerprint]):
                ranks[fingerprint] = rank
                best[fingerprint] = np.array(table["start_times"][index].values, np.int32)
    return best
