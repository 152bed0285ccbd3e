"""A short test of an installation, which uses every dependency and runs on any operating system.

Run it with the Python of the environment to test. The package must be installed with the extras
cpsat, optuna and slurm. It needs no pytest.
"""

import csv
import io
import os
import shlex
import subprocess
import sysconfig
import tempfile
from contextlib import chdir
from pathlib import Path
from unittest.mock import patch

import openpyxl
import pandas as pd

import jssp_exp

REFERENCE = Path(__file__).resolve().parent.parent / "runs" / "reference"
SMALL = "instances=[ft06,ft10] budget.evaluations=2000"


def run(command: str) -> str:
    """Run one of the package's commands, and return its standard output."""
    print(command, flush=True)
    program, *arguments = shlex.split(command)
    words = [Path(sysconfig.get_path("scripts"), program), *arguments]
    return subprocess.check_output(words, encoding="utf-8", errors="replace", timeout=1200)


def check_table2() -> None:
    """Run every element of the paper, and build Table 2 from the results."""
    run(f"jssp-exp +experiment=table2 {SMALL} repeats=2")
    run("jssp-report verify")
    printed = run("jssp-report table2 --format csv --instances ft06,ft10")
    assert len(list(csv.DictReader(io.StringIO(printed)))) >= 39


def check_reports() -> None:
    run("jssp-report effects")
    run("jssp-report compare --output ranking.xlsx")
    run("jssp-report html --plots figures")
    run("jssp-report gantt ft06 --output gantt.png")
    run("jssp-runs copy selected --where algorithm=ga")
    assert set(pd.read_parquet("selected/results").algorithm) == {"ga"}
    assert len(pd.read_excel("ranking.xlsx")) == jssp_exp.load_results("runs").label.nunique()
    assert Path("gantt.png").read_bytes().startswith(b"\x89PNG")


def check_stored_schedules() -> None:
    """A seed must give the same schedule with these versions as in the committed runs."""
    runs = jssp_exp.load_results(REFERENCE)
    for label in ("ga", "ss"):
        row = runs.query("label == @label and instance == 'ft10' and seed == 0").iloc[0]
        assert list(jssp_exp.rerun(row).start_times) == list(row.start_times), label


def check_other_algorithms() -> None:
    run("jssp-exp -m algorithm=memetic,anneal,cpsat instances=ft06 budget=time runs_dir=others")
    assert list(jssp_exp.load_results("others").makespan) == [55, 55, 55]


def check_tuners() -> None:
    space = f"{SMALL} crossover.rate=interval(0.5,1)"
    run(f"jssp-exp -m hydra/sweeper=race hydra.sweeper.max_runs=60 {space} runs_dir=race")
    optuna = "hydra/sweeper=optuna hydra.sweeper.n_trials=2 hydra.sweeper.storage=sqlite:///s.db"
    run(f"jssp-exp -m {optuna} {space} runs_dir=optuna")
    assert len(jssp_exp.load_results("optuna")) == 4


def check_file_formats() -> None:
    rows = [["job", "machine", "duration"], ["Tür", "Säge", 3], ["Tür", "Fräse", 2]]
    Path("legacy.csv").write_text("\n".join(";".join(map(str, r)) for r in rows), "cp1252")
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save("workbook.xlsx")
    for file in ("legacy.csv", "workbook.xlsx"):
        instance = jssp_exp.load_instance(file)
        assert (instance.job_names, list(instance.duration)) == (("Tür",), [3, 2]), file


def check_start_methods_and_launcher() -> None:
    """Spawned workers and a submitit job must give the results of the default workers."""
    variants = {"default": "", "spawned": ""}
    if os.name == "posix":  # submitit does not support Windows
        variants["submitted"] = "hydra/launcher=submitit_local"
    schedules = []
    for name, option in variants.items():
        with patch.dict(
            os.environ, {"JSSP_EXP_START_METHOD": "spawn"} if name == "spawned" else {}
        ):
            run(f"jssp-exp -m {SMALL} runs_dir={name} {option}")
        runs = jssp_exp.load_results(name)
        schedules.append({row.run_id: list(row.start_times) for row in runs.itertuples()})
    assert len(schedules[0]) == 2
    assert all(other == schedules[0] for other in schedules)


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, chdir(folder):
        check_table2()
        check_reports()
        check_stored_schedules()
        check_other_algorithms()
        check_tuners()
        check_file_formats()
        check_start_methods_and_launcher()
    print("The smoke test passed.")


if __name__ == "__main__":
    main()
