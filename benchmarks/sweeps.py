"""Measures whole commands: start-up, parallel speedup, planning, and a large runs folder."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import pyarrow as pa
import pyarrow.parquet as pq

from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.problem.catalog import bundled, bundled_names
from jssp_exp.report.table import Table, fixed
from jssp_exp.results.files import write_atomically
from jssp_exp.results.parquet import to_bytes
from jssp_exp.runner.run import Run
from jssp_exp.search.budget import Budget

REFERENCE = Path(__file__).parent.parent / "runs" / "reference" / "results"
# A process inherits its parent's peak memory, so a small one starts and measures the command.
STOPWATCH = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=sys.stderr, check=True)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def timed(command: str, folder: str | None = None) -> tuple[float, float]:
    """Run a command, and return its seconds and the peak megabytes of its largest process.

    It runs in `folder`, or else in an empty one.
    """
    program, *arguments = command.split()
    words = [sys.executable, "-c", STOPWATCH, str(Path(sys.executable).with_name(program))]
    with tempfile.TemporaryDirectory() as empty:
        done = subprocess.run(
            [*words, *arguments], cwd=folder or empty, capture_output=True, text=True
        )
    if done.returncode:
        raise RuntimeError(done.stderr)
    seconds, megabytes = map(float, done.stdout.split())
    return seconds, megabytes


def start_up() -> Table:
    """Time the shortest commands. The first call may compile kernels, and is not counted."""
    rows = []
    for command in ("jssp-exp --help", "jssp-report --help", "jssp-exp instances=ft06"):
        seconds, megabytes = zip(*[timed(command) for _ in range(8)][1:], strict=True)
        rows.append(
            [command, fixed(median(seconds)), fixed(max(seconds)), fixed(max(megabytes), 0)]
        )
    return Table.from_rows(
        "Start-up time over 7 calls", ["Command", "Median s", "Slowest s", "MB"], rows
    )


def two_workers() -> Table:
    """Measure the speedup of a sweep from a second worker."""
    sweeps = {
        "4 jobs of 8 runs": "crossover=ppx,cx,gox,gpmx repeats=8 budget.evaluations=2000000",
        "200 jobs of 1 short run": "seed=range(200) budget.evaluations=200000",
    }
    rows = []
    for name, words in sweeps.items():
        command = f"jssp-exp -m instances=la29 {words}"
        timed("jssp-exp -m instances=la29 crossover=ppx,cx,gox,gpmx budget.evaluations=5000")
        # In the order 1, 2, 2, 1, so that a drift of the machine cancels out.
        first, second, third, last = (timed(f"{command} workers={n}")[0] for n in (1, 2, 2, 1))
        one, two = (first + last) / 2, (second + third) / 2
        rows.append([name, fixed(one, 1), fixed(two, 1), fixed(one / two)])
    return Table.from_rows(
        "Seconds for a whole command", ["Sweep", "1 worker", "2 workers", "Ratio"], rows
    )


def planning() -> Table:
    """Time a large sweep twice. The second call finds all runs stored, so it only plans."""
    words = "crossover.rate=range(0,1,0.025) neighborhood.patience=range(1,26)"
    command = f"jssp-exp -m instances=ft06 budget.evaluations=10 {words}"
    with tempfile.TemporaryDirectory() as folder:
        rows = [[name, fixed(timed(command, folder)[0], 1)] for name in ("First", "Second")]
    return Table.from_rows(
        "1,000 Hydra jobs that differ in two parameters", ["Call", "Seconds"], rows
    )


def large_store(seeds: int = 176) -> Table:
    """Time commands on a small and a large runs folder.

    The large one has copies of the reference runs under further seeds, so its rows are of
    realistic size.
    """
    stored = pq.read_table(REFERENCE)
    row_of = {run_id: row for row, run_id in enumerate(stored["run_id"].to_pylist())}
    budget = Budget(**options.read("budget", "paper"))
    cells = [Configuration.bundled(**cell) for cell in options.cells_of("table2")]
    pairs = [
        (c, bundled(n)) for c in {c.id: c for c in cells}.values() for n in bundled_names("hard")
    ]
    one_seed = stored.take([row_of[Run(*pair, budget, 0).id] for pair in pairs])
    commands = ["jssp-exp +experiment=table2 repeats={seeds}", "jssp-report table2"]
    results = {}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            rows_of_seed = _with_column(
                one_seed, "run_id", [Run(*pair, budget, seed).id for pair in pairs]
            )
            rows_of_seed = _with_column(rows_of_seed, "seed", [seed] * len(pairs))
            write_atomically(
                Path(folder, "runs", "results", f"part-{seed}.parquet"), to_bytes(rows_of_seed)
            )
            if seed in (0, seeds - 1):
                results[seed] = [
                    timed(command.format(seeds=seed + 1), folder) for command in commands
                ]
    rows = [
        [
            name,
            fixed(small[0], 1),
            fixed(large[0], 1),
            fixed(large[0] - small[0], 1),
            fixed(large[1], 0),
        ]
        for name, small, large in zip(("resume", "table2"), *results.values(), strict=True)
    ]
    header = ["Command", f"{len(pairs)} runs", f"{len(pairs) * seeds:,} runs", "Difference", "MB"]
    return Table.from_rows("Seconds for a whole command on a finished sweep", header, rows)


def _with_column(table: pa.Table, name: str, values: list[object]) -> pa.Table:
    field = table.schema.field(name)
    return table.set_column(table.schema.get_field_index(name), field, pa.array(values, field.type))
