"""Compares `auto` with two_way_anneal.c on large instances. They run alternately on one core.

Usage: python -m benchmarks.large FILE... --seconds 10 [--alone]
"""

import argparse
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import fmean, median

from benchmarks.speed import compiled
from benchmarks.sweeps import timed
from jssp_exp import load_instance, solve
from jssp_exp.io import standard_text
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import check_schedule
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.report.table import Table, fixed

SHAPES = ("100x100", "100x1000", "1000x100", "1000x1000")
ONLY_ANNEALING = {"solver.annealing_share": 1, "solver.probing_share": 0}
# A baseline takes an instance and a time limit, and returns the makespan and the passes per second.
Baseline = Callable[[Instance, float], tuple[int, float]]


@contextmanager
def baseline() -> Iterator[Baseline]:
    """Compile two_way_anneal.c, and yield a function that runs it and checks its schedule."""
    with compiled("two_way_anneal.c") as program, tempfile.TemporaryDirectory() as folder:

        def run(instance: Instance, seconds: float) -> tuple[int, float]:
            file = Path(folder, "instance.txt")
            file.write_text(standard_text(instance))
            words = subprocess.check_output([program, file, str(seconds)]).split()
            check_schedule(instance, list(map(int, words[3:])), int(words[0]))
            return int(words[0]), int(words[1]) / float(words[2])

        yield run


def against_c(seconds: float = 3, rounds: int = 3) -> Table:
    """Compare the time per pass. Ours includes the initial solution and the Python code."""
    rows = []
    with baseline() as run_baseline:
        for shape in SHAPES:
            instance = load_instance(f"random:{shape}")
            limit = seconds * (3 if instance.operations > 500_000 else 1)
            speeds = []
            for _ in range(rounds):
                ours = solve(
                    instance, "anneal", seconds=limit, stop_at_bound=False, overrides=ONLY_ANNEALING
                )
                speeds.append(
                    (run_baseline(instance, limit)[1], (ours.evaluations or 0) / ours.seconds)
                )
            times = [1e9 / instance.operations / median(one) for one in zip(*speeds, strict=True)]
            command = f"jssp-exp algorithm=auto instances=random:{shape} budget.evaluations=200"
            ratio = median(ours / theirs for theirs, ours in speeds)
            megabytes = fixed(timed(command)[1], 0)
            rows.append([shape, *(fixed(time, 1) for time in times), fixed(ratio), megabytes])
    title = "Annealing against two_way_anneal.c, in nanoseconds per operation and pass"
    return Table.from_rows(title, ["Jobs x machines", "C", "jssp_exp", "Ratio", "Peak MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("files", nargs="+")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--alone", action="store_true", help="do not run the C program")
    arguments = parser.parse_args()
    results = {}
    with baseline() as run_baseline:
        for instance in map(load_instance, arguments.files):
            ours = solve(instance, "auto", seconds=arguments.seconds)
            makespans = (
                [ours.makespan]
                if arguments.alone
                else [ours.makespan, run_baseline(instance, arguments.seconds)[0]]
            )
            reference = instance.best_known or instance.lower_bound
            results[instance.name] = [ours.seconds, *(100 * (m / reference - 1) for m in makespans)]
    results["mean"] = [fmean(column) for column in zip(*results.values(), strict=True)]
    rows = [[name, *(fixed(figure, 3) for figure in row)] for name, row in results.items()]
    header = ["Instance", "Seconds", "auto", "C"][: len(rows[0])]
    print(
        as_text(
            Table.from_rows(f"% above the best known within {arguments.seconds:g} s", header, rows)
        )
    )


if __name__ == "__main__":
    main()
