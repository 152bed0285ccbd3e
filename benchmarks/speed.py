"""Measures evaluations per second, against other programs that run alternately on one core."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from statistics import geometric_mean

from jssp_exp import solve
from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.problem.catalog import bundled_names
from jssp_exp.report.table import Table, fixed
from jssp_exp.resources import INSTANCES

HARD = bundled_names("hard")
EVALUATIONS = options.read("budget", "paper")["evaluations"]


def seconds_of(name: str, algorithm: str = "ss", **overrides: object) -> float:
    """Return the duration of one run that uses the paper's whole budget."""
    return solve(name, algorithm, stop_at_bound=False, overrides=overrides).seconds


@contextmanager
def compiled(source: str) -> Iterator[Path]:
    """Compile a C file of this folder, and yield the path of the program."""
    if not shutil.which("cc"):
        raise FileNotFoundError("there is no C compiler")
    with tempfile.TemporaryDirectory() as folder:
        program, path = Path(folder, "program"), Path(__file__).with_name(source)
        subprocess.run(["cc", "-O3", "-march=native", path, "-o", program, "-lm"], check=True)
        yield program


def against_c() -> Table:
    """Compare the scatter search with the same algorithm in plain C."""
    title = "HSS against plain_search.c at the paper's budget, in nanoseconds per evaluation"
    rows, ratios = [], []
    with compiled("plain_search.c") as program:
        for name in HARD:
            command = [str(program), str(INSTANCES / f"{name}.txt"), str(EVALUATIONS), "1"]
            _, evaluations, seconds = map(float, subprocess.check_output(command).split())
            theirs, ours = 1e9 * seconds / evaluations, 1e9 * seconds_of(name) / EVALUATIONS
            ratios.append(theirs / ours)
            rows.append([name, fixed(theirs, 0), fixed(ours, 0), fixed(ratios[-1])])
    note = f"Geometric mean of the ratios: {geometric_mean(ratios):.2f}"
    return Table.from_rows(title, ["Instance", "C", "jssp_exp", "Ratio"], rows, [note])


def against_hss(instances: tuple[str, ...] = ("ft10", "abz7")) -> Table:
    """Compare the duration of each configuration of Table 2 with that of HSS.

    HSS is measured again after every five configurations, because the machine's speed drifts.
    """
    cells = list({Configuration.bundled(**c).label: c for c in options.cells_of("table2")}.items())
    ratios: dict[str, list[float]] = {label: [] for label, _ in cells}
    for name in instances:
        before = seconds_of(name)
        for first in range(0, len(cells), 5):
            times = {label: seconds_of(name, **cell) for label, cell in cells[first : first + 5]}
            after = seconds_of(name)
            for label, seconds in times.items():
                ratios[label].append(2 * seconds / (before + after))
            before = after
    rows = [[label, *map(fixed, (*row, geometric_mean(row)))] for label, row in ratios.items()]
    rows.sort(key=lambda row: -float(row[-1]))
    title = "Time of Table 2's configurations at the paper's budget, as a multiple of HSS's"
    return Table.from_rows(title, ["Configuration", *instances, "Geometric mean"], rows)


def against_moptipy() -> Table:
    """Compare the scatter search with moptipy's random local search, if that is installed."""
    title = "HSS against moptipy's random local search, in nanoseconds per evaluation"
    if find_spec("moptipy") is None:
        raise FileNotFoundError("moptipy is not installed")
    _moptipy_seconds("ft10", 100)  # Compile its kernels before timing.
    rows, ratios = [], []
    for name in ("ft10", "la36", "abz7", "swv15"):
        theirs = 1e9 * _moptipy_seconds(name, 200_000) / 200_000
        ours = 1e9 * seconds_of(name) / EVALUATIONS
        ratios.append(theirs / ours)
        rows.append([name, fixed(theirs, 0), fixed(ours, 0), fixed(ratios[-1], 1)])
    note = f"Geometric mean of the ratios: {geometric_mean(ratios):.1f}"
    return Table.from_rows(title, ["Instance", "moptipy", "jssp_exp", "Ratio"], rows, [note])


def _moptipy_seconds(name: str, evaluations: int) -> float:
    from moptipy.algorithms.so.rls import RLS
    from moptipy.api.execution import Execution
    from moptipy.examples.jssp.gantt_space import GanttSpace
    from moptipy.examples.jssp.instance import Instance
    from moptipy.examples.jssp.makespan import Makespan
    from moptipy.examples.jssp.ob_encoding import OperationBasedEncoding
    from moptipy.operators.permutations.op0_shuffle import Op0Shuffle
    from moptipy.operators.permutations.op1_swap2 import Op1Swap2
    from moptipy.spaces.permutations import Permutations

    instance = Instance.from_resource(name)
    space = Permutations.with_repetitions(instance.jobs, instance.machines)
    execution = Execution().set_search_space(space).set_solution_space(GanttSpace(instance))
    execution.set_encoding(OperationBasedEncoding(instance)).set_objective(Makespan(instance))
    execution.set_algorithm(RLS(Op0Shuffle(space), Op1Swap2())).set_max_fes(evaluations)
    began = time.perf_counter()
    with execution.set_rand_seed(0).execute() as process:
        return (time.perf_counter() - began) * evaluations / process.get_consumed_fes()
