"""Measures how cost grows with instance size, and whether time budgets hold on large instances."""

import tracemalloc

from jssp_exp import load_instance, solve
from jssp_exp.configuration import options
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.problem.instance import Instance
from jssp_exp.report.table import Table, fixed


def random_instance(jobs: int, machines: int) -> Instance:
    return load_instance(f"random:{jobs}x{machines}")


def cost_by_size() -> Table:
    """Measure the time and memory of one local search on instances of growing size."""
    rows = []
    for neighborhood in ("tabu", "ri"):
        overrides = {"init": "rand", "neighborhood": neighborhood, "neighborhood.patience": 10**9}
        solve("ta51", "memetic", evaluations=100, overrides=overrides)  # Load the kernels.
        for instance in (
            random_instance(100, 20),
            random_instance(1000, 20),
            random_instance(10_000, 20),
        ):
            size, evaluations = instance.operations, 5000
            settings = {"evaluations": evaluations, "stop_at_bound": False, "overrides": overrides}
            seconds = solve(instance, "memetic", **settings).seconds / evaluations
            tracemalloc.start()
            solve(instance, "memetic", **(settings | {"evaluations": 200}))
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
            figures = 1e6 * seconds, 1e9 * seconds / size, peak / 1e6, peak / size
            rows.append([neighborhood, f"{size:,}", *(fixed(figure, 1) for figure in figures)])
    header = ["Neighborhood", "Operations", "us per\nevaluation", "ns per\noperation"]
    header += ["Peak\nMB", "Bytes per\noperation"]
    return Table.from_rows("Cost of one local search on 20 machines", header, rows)


def time_overruns(seconds: float = 1) -> Table:
    """Find the configuration that exceeds a time budget the most, on each of three instances."""
    cells = [*({"algorithm": name} for name in ("memetic", "auto")), *options.cells_of("table2")]
    distinct = {Configuration.bundled(**cell).label: cell for cell in cells}
    rows = []
    for instance in (
        random_instance(100, 100),
        random_instance(2000, 5),
        random_instance(1000, 1000),
    ):
        overruns = {}
        for label, cell in distinct.items():
            overrides = {key: value for key, value in cell.items() if key != "algorithm"}
            outcome = solve(
                instance,
                cell["algorithm"],
                seconds=seconds,
                stop_at_bound=False,
                overrides=overrides,
            )
            overruns[label] = outcome.seconds - seconds
        worst = max(overruns, key=overruns.__getitem__)
        rows.append([instance.name, worst, fixed(overruns[worst], 3)])
    title = (
        f"The largest overrun among {len(distinct)} configurations, with a budget of {seconds:g} s"
    )
    return Table.from_rows(
        title, ["Jobs x machines", "Configuration", "Overrun (s)"], rows, text_columns=2
    )
