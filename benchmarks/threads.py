"""Compares one run on two threads with one thread. They alternate, so that drift affects both."""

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

from benchmarks.large import ONLY_ANNEALING, SHAPES
from benchmarks.sweeps import timed
from jssp_exp import load_instance, solve
from jssp_exp.elements.neighborhood.anneal.windowed import window_count_by_size
from jssp_exp.kernels.decoding import shop_of
from jssp_exp.problem.instance import Instance
from jssp_exp.report.statistics import half_interval
from jssp_exp.report.table import Table, fixed
from jssp_exp.search.thread_pool import ThreadPool

ROUNDS = 5


def _annealing_speed(instance: Instance, **solver: Any) -> tuple[float, float]:
    """Return the passes per second after the initial solution, and the serial share of the time."""
    overrides = ONLY_ANNEALING | {f"solver.{key}": value for key, value in solver.items()}
    run_tasks, parallel_seconds = ThreadPool.run, []

    def timed_run(*arguments: Any) -> None:
        began = perf_counter()
        run_tasks(*arguments)
        parallel_seconds.append(perf_counter() - began)

    with patch.object(ThreadPool, "run", timed_run):
        seconds = 8 if instance.operations > 500_000 else 3
        run = solve(instance, "anneal", seconds=seconds, stop_at_bound=False, overrides=overrides)
    annealing = run.seconds - run.trace_seconds[0]
    return (run.evaluations or 0) / annealing, 1 - sum(parallel_seconds) / annealing


def _in_two_processes(instance: Instance) -> float:
    """Return the total passes per second of two independent runs, the limit for two threads."""
    with ProcessPoolExecutor(2) as pool:
        return sum(speed for speed, _ in pool.map(_annealing_speed, [instance, instance]))


@contextmanager
def _one_core_busy() -> Iterator[None]:
    """Keep one core busy with another process."""
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


def speed() -> Table:
    """Measure the speedup and the memory of annealing on two threads."""
    rows = []
    for shape in SHAPES:
        instance, ratios = load_instance(f"random:{shape}"), []
        for _ in range(ROUNDS):
            one, two = _annealing_speed(instance)[0], _annealing_speed(instance, threads=2)[0]
            processes = _in_two_processes(instance)
            windowed, serial = _annealing_speed(
                instance, slices=window_count_by_size(shop_of(instance), 2)
            )
            ratios.append([two / one, processes / one, windowed / one, 100 * serial])
        with _one_core_busy():
            slowdown = _annealing_speed(instance)[0] / _annealing_speed(instance, threads=2)[0]
        command = f"jssp-exp algorithm=anneal instances=random:{shape} budget.evaluations=200"
        megabytes = [timed(f"{command} solver.threads={threads}")[1] for threads in (1, 2)]
        figures = *map(median, zip(*ratios, strict=True)), slowdown, megabytes[1] / megabytes[0]
        rows.append([shape, *map(fixed, figures)])
    header = [
        *("Jobs x machines", "Two threads\n/ one", "Two processes\n/ one"),
        *("Time windows on\none thread / one", "Serial\n%"),
        *("Time of two / one,\none core busy", "Memory of\ntwo / one"),
    ]
    return Table.from_rows("Annealing, as ratios of passes per second", header, rows)


def quality(seconds: float = 10) -> Table:
    """Compare the makespans of two threads in half the time with those of one thread."""
    cases = {
        "anneal": [f"random:100x100:1:{number}" for number in range(30)],
        "memetic": [f"ta{number}" for number in range(21, 51, 2)],
    }
    rows = []
    for algorithm, names in cases.items():
        excess = []
        for instance in map(load_instance, names):
            one, two = (
                solve(instance, algorithm, seconds=seconds / n, overrides={"solver.threads": n})
                for n in (1, 2)
            )
            excess.append(100 * ((two.makespan or 0) / (one.makespan or 1) - 1))
        rows.append([algorithm, fixed(fmean(excess)), fixed(half_interval(np.array(excess)))])
    title = f"Two threads in {seconds / 2:g} s against one in {seconds:g} s"
    return Table.from_rows(title, ["Algorithm", "Makespan difference (%)", "+/-"], rows)
