"""One run on two threads against one. The rivals take turns, so that drift hits both."""

import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from statistics import fmean, median
from time import perf_counter
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.large import SHAPES
from benchmarks.sweeps import timed
from jssp_exp import load_instance, solve
from jssp_exp.elements.neighborhood.anneal.sliced import slices_by_size
from jssp_exp.kernels.decoding import shop_of
from jssp_exp.report.formats.table import Table, fixed
from jssp_exp.report.statistics import half_interval
from jssp_exp.search.crew import Crew

ONLY_ANNEALING = {"solver.annealing_share": 1, "solver.probing_share": 0}
ROUNDS = 5


def _annealed(shop: Any, **solver: Any) -> tuple[float, float]:
    """The passes a second from the first schedule on, and the serial share of that time."""
    overrides = ONLY_ANNEALING | {f"solver.{key}": value for key, value in solver.items()}
    share, shared_seconds = Crew.share, []

    def timed_share(*arguments: Any) -> None:
        began = perf_counter()
        share(*arguments)
        shared_seconds.append(perf_counter() - began)

    with patch.object(Crew, "share", timed_share):
        seconds = 8 if shop.operations > 500_000 else 3
        run = solve(shop, "anneal", seconds=seconds, stop_at_bound=False, overrides=overrides)
    annealing = run.seconds - run.trace_seconds[0]
    return (run.evaluations or 0) / annealing, 1 - sum(shared_seconds) / annealing


def _in_two_processes(shop: Any) -> float:
    """What the machine's two cores give to runs that never wait for each other."""
    with ProcessPoolExecutor(2) as pool:
        return sum(speed for speed, _ in pool.map(_annealed, [shop, shop]))


@contextmanager
def _a_core_taken() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as rival:
        try:
            yield
        finally:
            rival.kill()


def speed() -> Table:
    rows = []
    for shape in SHAPES:
        shop, ratios = load_instance(f"random:{shape}"), []
        for _ in range(ROUNDS):
            whole, two = _annealed(shop)[0], _annealed(shop, threads=2)[0]
            apart = _in_two_processes(shop)
            sliced, serial = _annealed(shop, slices=slices_by_size(shop_of(shop), 2))
            ratios.append([two / whole, apart / whole, sliced / whole, 100 * serial])
        with _a_core_taken():
            slowing = _annealed(shop)[0] / _annealed(shop, threads=2)[0]
        command = f"jssp-exp algorithm=anneal instances=random:{shape} budget.evaluations=200"
        megabytes = [timed(f"{command} solver.threads={threads}")[1] for threads in (1, 2)]
        figures = *map(median, zip(*ratios, strict=True)), slowing, megabytes[1] / megabytes[0]
        rows.append([shape, *map(fixed, figures)])
    header = [
        *("Shop", "Two threads\n/ one", "Two processes\n/ one"),
        *("Their slices on\none thread / one", "Serial\n%"),
        *("Time of two / one,\na core taken", "Memory of\ntwo / one"),
    ]
    return Table("Annealing, as ratios of passes a second", header, rows)


def quality(seconds: float = 10) -> Table:
    cases = {
        "anneal": [f"random:100x100:1:{number}" for number in range(30)],
        "memetic": [f"ta{number}" for number in range(21, 51, 2)],
    }
    rows = []
    for algorithm, names in cases.items():
        excess = []
        for shop in map(load_instance, names):
            one, two = (
                solve(shop, algorithm, seconds=seconds / n, overrides={"solver.threads": n})
                for n in (1, 2)
            )
            excess.append(100 * ((two.makespan or 0) / (one.makespan or 1) - 1))
        rows.append([algorithm, fixed(fmean(excess)), fixed(half_interval(np.array(excess)))])
    title = f"Two threads in {seconds / 2:g} s against one in {seconds:g} s"
    return Table(title, ["Algorithm", "% longer", "+/-"], rows)
