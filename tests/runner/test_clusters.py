"""Clusters, with made-up SLURM commands and signals; and Optuna's studies."""

import errno
import os
import re
import signal
import sqlite3
from pathlib import Path

import pytest
from support import ENV, PATIENCE, exp, made_up, start, store, stored, wait_until, write

from jssp_exp import JsspError, load_results, sweep

TINY = "instances=ft06 budget.evaluations=20"
SLURM = "hydra/launcher=submitit_slurm"


def with_slurm(folder, largest_array=1001):
    """Its sbatch keeps each script and refuses it, and its scontrol keeps its arguments."""
    scripts = {
        "sbatch": f'cat "$1" >> {folder}/submitted.txt; exit 1',
        "scontrol": f'echo "$@" >> {folder}/scontrol.txt; echo "MaxArraySize = {largest_array}"',
        "srun": "exit 1",
    }
    for name, script in scripts.items():
        write(folder, {f"bin/{name}": f"#!/bin/sh\n{script}"})
        (folder / "bin" / name).chmod(0o755)
    return ENV | {"PATH": f"{folder / 'bin'}{os.pathsep}{ENV['PATH']}"}


@pytest.mark.parametrize(
    ("largest", "keys", "sizes"),
    [(3, "", [3, 3, 2]), (9, "hydra.sweeper.max_batch_size=5", [5, 3])],
)
def test_a_long_sweep_goes_as_several_arrays(largest, keys, sizes, tmp_path):
    env = with_slurm(tmp_path, largest)
    exp(f"-m seed=range(8) {SLURM} {keys} {TINY}", tmp_path, env=env, check=False)
    last_indexes = re.findall(r"--array=0-(\d+)", (tmp_path / "submitted.txt").read_text())
    assert [int(last) + 1 for last in last_indexes] == sizes


def test_threads_are_checked_against_the_tasks_cores(tmp_path):
    command = f"-m algorithm=cpsat budget=time instances=ft06 {SLURM} solver.threads=4096"
    settings = {"env": with_slurm(tmp_path), "check": False}
    refused = exp(f"{command} hydra.launcher.cpus_per_task=8", tmp_path, **settings)
    assert "at most the 8 cores" in refused.stderr and not (tmp_path / "submitted.txt").exists()
    exp(f"{command} hydra.launcher.cpus_per_task=4096", tmp_path, **settings)
    assert "--cpus-per-task=4096" in (tmp_path / "submitted.txt").read_text()


WAITING = """
import os, time
from pathlib import Path

class Waiting:
    def create(self, index, search):
        while search.seed > 0 and not Path("go").exists():
            Path(f"worker-{os.getpid()}").touch()
            time.sleep(0.02)
        return search.instance.job
"""


@pytest.mark.slow
def test_a_preempted_task_is_requeued_once_and_goes_on(tmp_path):
    """SLURM sends SIGTERM to all processes of a task, and then the USR2 that submitit asked for."""
    write(
        tmp_path,
        {"mine/waiting.py": WAITING, "mine/init/waiting.yaml": "_target_: waiting.Waiting"},
    )
    env = with_slurm(tmp_path)
    sweep = f"-m --config-dir mine init=waiting repeats=3 workers=2 {SLURM} {TINY}"
    exp(sweep, tmp_path, env=env, check=False)
    (pickled,) = tmp_path.glob("runs/logs/*/.submitit/*.pkl")
    (pickled.parent / "7").mkdir()
    pickled.rename(pickled.parent / "7/7_submitted.pkl")
    command = f"python -m submitit.core._submit {pickled.parent}/%j"
    env |= {"SLURM_JOB_ID": "7", "SUBMITIT_EXECUTOR": "slurm"}
    task = start(command, tmp_path, env=env, start_new_session=True)
    wait_until(lambda: len(list(tmp_path.glob("worker-*"))) == 2)
    os.killpg(task.pid, signal.SIGTERM)
    while "Bypassing signal SIGTERM" not in (line := task.stderr.readline()):
        assert line
    os.killpg(task.pid, signal.SIGUSR2)
    _, errors = task.communicate(timeout=PATIENCE)
    calls = (tmp_path / "scontrol.txt").read_text().splitlines()
    assert calls.count("requeue 7") == 1 and "Failed" not in errors, errors
    assert stored(tmp_path).seed.tolist() == [0]
    (tmp_path / "go").touch()
    assert start(command, tmp_path, env=env).wait(PATIENCE) == 0
    assert sorted(stored(tmp_path).seed) == [0, 1, 2]


@pytest.mark.slow
def test_job_numbers_hold_when_part_of_a_sweep_is_stored(tmp_path):
    exp(f"crossover=ppx seed=0 {TINY}", tmp_path)
    keys = "crossover=ppx,cx seed=${hydra:job.num} hydra/launcher=submitit_local"
    exp(f"-m {keys} {TINY}", tmp_path)
    assert stored(tmp_path).set_index("crossover").seed.to_dict() == {"ppx": 0, "cx": 1}


@pytest.mark.parametrize("stale_reads", [2, 99])
def test_a_stale_nfs_handle_is_read_again_and_never_taken_for_damage(
    stale_reads, tmp_path, monkeypatch
):
    store(tmp_path, [made_up("x", "ft06", 60)])
    read, failures = Path.read_bytes, iter(range(stale_reads))

    def over_nfs(path):
        if path.suffix == ".parquet" and next(failures, None) is not None:
            raise OSError(errno.ESTALE, "Stale file handle")
        return read(path)

    monkeypatch.setattr(Path, "read_bytes", over_nfs)
    if stale_reads == 2:
        assert load_results(tmp_path).makespan.tolist() == [60]
    else:
        with pytest.raises(JsspError, match=r"cannot read .*Stale file handle"):
            load_results(tmp_path)


def test_a_study_in_sqlite_outlives_invalid_trials(tmp_path):
    study = (
        "-m hydra/sweeper=optuna hydra.sweeper.storage=sqlite:///study.db hydra.sweeper.n_jobs=6 "
        "hydra.sweeper.n_trials=6 hydra.sweeper.study_name=s hydra/sweeper/sampler=random "
        "hydra.sweeper.sampler.seed=1 crossover.rate=0.5,1.5"
    )
    refused = exp(f"{study} {TINY}", tmp_path, check=False)
    assert refused.returncode == 1 and "from 0 to 1, not 1.5" in refused.stderr.splitlines()[-1]
    (tmp_path / "study.db").unlink()
    exp(f"{study} hydra.sweeper.max_failure_rate=0.9 {TINY}", tmp_path)
    trials = "select param_value, state from trials join trial_params using (trial_id)"
    choices = sqlite3.connect(tmp_path / "study.db").execute(trials).fetchall()
    assert len(choices) == 6 and set(choices) == {(0, "COMPLETE"), (1, "FAIL")}
    assert len(stored(tmp_path)) == 1


COUNTING = """
class Counting:
    def create(self, index, search):
        if index == 0:
            with open("started.txt", "a") as file:
                print(search.seed, file=file)
        return search.instance.job
"""


@pytest.mark.slow
@pytest.mark.parametrize("sweeper", ["planned", "basic"])
def test_the_tasks_of_one_job_do_each_run_once(sweeper, tmp_path):
    files = {"mine/counting.py": COUNTING, "mine/init/own.yaml": "_target_: counting.Counting"}
    write(tmp_path, files)
    launcher = "hydra/launcher=submitit_local hydra.launcher.tasks_per_node=2"
    sweep = f"-m --config-dir mine init=own repeats=5 hydra/sweeper={sweeper}"
    exp(f"{sweep} {launcher} {TINY}", tmp_path)
    assert sorted((tmp_path / "started.txt").read_text().split()) == list("01234")
    assert sorted(stored(tmp_path).seed) == [0, 1, 2, 3, 4]


def test_the_workers_stay_within_a_containers_cpu_quota(tmp_path, monkeypatch, capsys):
    """The container sees 8 cores and may use one. A run may still have several threads."""
    monkeypatch.setattr(os, "cpu_count", lambda: 8)
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    monkeypatch.setattr("loky.backend.context._cpu_count_cgroup", lambda cores: 1)
    for grid in {}, {"algorithm": "memetic", "solver.threads": 2}:
        sweep(grid, instances="ft06", evaluations=20, repeats=4, runs_dir=tmp_path)
        assert "Workers: 1." in capsys.readouterr().err
