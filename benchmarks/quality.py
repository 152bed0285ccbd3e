"""Measures how close the memetic algorithm gets to the best known in a given time on one core.

Usage: python -m benchmarks.quality hard --seconds 10 --seeds 2 [--rival COMMAND]

--rival names a program to compare with. It is called as `COMMAND FILE SECONDS SEED`, and must
print its makespan, iterations and seconds. It runs at the same time on a second core, so that both
programs are subject to the same noise.
"""

import argparse
import shlex
import subprocess
from statistics import fmean

from jssp_exp import load_instance, solve
from jssp_exp.problem.catalog import bundled_names
from jssp_exp.report.formats.terminal import as_text
from jssp_exp.report.table import Table, fixed
from jssp_exp.resources import INSTANCES


def above_best_known(name: str, makespan: float | None) -> float:
    best_known = load_instance(name).best_known
    assert best_known is not None
    return 100 * ((makespan or float("nan")) / best_known - 1)


def against_cpsat(seconds: float = 5) -> Table:
    """Compare the memetic algorithm with CP-SAT under the same time budget."""
    names = ["ft10", "la29", "abz8", "swv15", "yn4", "ta21", "ta41", "dmu56"]
    results = [
        [
            above_best_known(name, solve(name, one, seconds=seconds).makespan)
            for one in ("memetic", "cpsat")
        ]
        for name in names
    ]
    results.append([fmean(column) for column in zip(*results, strict=True)])
    rows = [[name, *map(fixed, row)] for name, row in zip([*names, "mean"], results, strict=True)]
    title = f"% above the best known after {seconds:g} s on one core"
    return Table.from_rows(title, ["Instance", "memetic", "cpsat"], rows)


def choice_of_auto(seconds: float = 10) -> Table:
    """Compare `auto` with the two algorithms that it chooses from.

    The random instances have a seed that was not used to fit the rule of that choice.
    """
    shapes = ["20x20", "30x20", "25x25", "30x30", "50x20", "50x50", "200x200"]
    names = ["ft10", "abz7", "swv15", "ta41", "dmu56", "dmu76"]
    algorithms = ["auto", "memetic", "anneal"]
    rows = []
    for instance in map(load_instance, [*names, *(f"random:{shape}:1:77" for shape in shapes)]):
        makespans = [solve(instance, one, seconds=seconds).makespan for one in algorithms]
        excesses = (fixed(100 * (makespan / min(makespans) - 1)) for makespan in makespans)
        rows.append([instance.name, f"{instance.operations:,}", *excesses])
    title = f"% above the best of the three after {seconds:g} s on one core"
    return Table.from_rows(title, ["Instance", "Operations", *algorithms], rows)


def measure(name: str, seconds: float, seed: int, rival: str | None) -> list[float]:
    """Return the deviation and thousands of iterations per second, ours and then the rival's."""
    arguments = map(str, (INSTANCES / f"{name}.txt", seconds, seed))
    process = rival and subprocess.Popen([*shlex.split(rival), *arguments], stdout=subprocess.PIPE)
    ours = solve(name, "memetic", seconds=seconds, seed=seed)
    figures = [above_best_known(name, ours.makespan), (ours.evaluations or 0) / ours.seconds / 1000]
    if process:
        makespan, iterations, elapsed = map(float, process.communicate()[0].split())
        figures += [above_best_known(name, makespan), iterations / elapsed / 1000]
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("instances", nargs="+", help="sets, names or globs")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--rival")
    arguments = parser.parse_args()
    solve("ft10", "memetic", evaluations=100_000)  # Compile the kernels before timing.
    results = {}
    for name in (name for spec in arguments.instances for name in bundled_names(spec)):
        runs = [
            measure(name, arguments.seconds, seed, arguments.rival)
            for seed in range(arguments.seeds)
        ]
        results[name] = [fmean(column) for column in zip(*runs, strict=True)]
    results["mean"] = [fmean(column) for column in zip(*results.values(), strict=True)]
    programs = ["memetic", "rival"] if arguments.rival else ["memetic"]
    header = [f"{one}\n{what}" for one in programs for what in ("% above", "1000 iterations/s")]
    rows = [[name, *(fixed(figure, 3) for figure in row)] for name, row in results.items()]
    print(
        as_text(
            Table.from_rows(
                f"{arguments.seconds:g} s, {arguments.seeds} seeds", ["Instance", *header], rows
            )
        )
    )


if __name__ == "__main__":
    main()
