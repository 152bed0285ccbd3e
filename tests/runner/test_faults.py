"""Sweeps on real processes that are interrupted, killed, or meet failing runs and disks."""

import ctypes
import os
import resource
import signal

import pyarrow.parquet as pq
import pytest
from support import ENV, PATIENCE, essence, exp, is_running, start, stored, wait_until

from jssp_exp import load_results
from jssp_exp.results.schema import SCHEMA

# It acts on the second instance only, as the file `fault` says, and otherwise copies a parent.
FAULTY = """
import os, signal, time
from pathlib import Path

class Faulty:
    def cross(self, parents, search):
        fault = Path("fault").read_text() if search.instance.name == "ft10" else ""
        if fault == "raise":
            raise ZeroDivisionError("on purpose")
        if fault == "die":
            os.kill(os.getpid(), signal.SIGSEGV)
        if fault == "hang":
            Path(f"worker-{os.getpid()}").touch()
            while True:
                time.sleep(0.01)
        return parents[0].genes
"""
SWEEP = (
    "--config-dir mine crossover=faulty instances=[la21,ft10,la19] repeats=3 workers=2 "
    "budget.evaluations=900"
)


def prepare(folder, fault):
    (folder / "mine/crossover").mkdir(parents=True, exist_ok=True)
    (folder / "mine/faulty.py").write_text(FAULTY)
    (folder / "mine/crossover/faulty.yaml").write_text("_target_: faulty.Faulty")
    (folder / "fault").write_text(fault)


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("undisturbed")
    prepare(folder, "")
    exp(SWEEP, folder)
    return essence(stored(folder))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.slow
def test_a_signal_ends_all_workers_and_the_command_resumes(number, tmp_path, undisturbed):
    prepare(tmp_path, "hang")
    sweep = start(f"jssp-exp {SWEEP}", tmp_path, start_new_session=True)
    wait_until(lambda: len(list(tmp_path.glob("worker-*"))) == 2 and len(stored(tmp_path)) == 3)
    # A terminal sends Ctrl-C to the whole group; the others reach the parent alone.
    (os.killpg if number == signal.SIGINT else os.kill)(sweep.pid, number)
    _, errors = sweep.communicate(timeout=PATIENCE)
    workers = [int(path.name.split("-")[1]) for path in tmp_path.glob("worker-*")]
    wait_until(lambda: not any(map(is_running, workers)))
    assert sweep.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert "Traceback" not in errors
    prepare(tmp_path, "")
    assert "3 already stored" in exp(SWEEP, tmp_path).stderr
    assert essence(stored(tmp_path)) == undisturbed


@pytest.mark.slow
def test_sigkill_amid_writing_loses_and_doubles_nothing(tmp_path):
    command = "instances=ft10 repeats=1500 budget.evaluations=20 init=rand"
    for at_least in (1, 400):
        sweep = start(f"jssp-exp {command}", tmp_path)
        wait_until(
            lambda n=at_least: (
                any(tmp_path.glob("runs/results/part*")) and len(stored(tmp_path)) >= n
            )
        )
        sweep.kill()
        sweep.communicate()
    exp(command, tmp_path)
    assert sorted(stored(tmp_path).seed) == list(range(1500))


@pytest.mark.parametrize(
    ("fault", "cause", "logged"),
    [
        ("raise", "ZeroDivisionError: on purpose", "faulty.py"),
        ("die", "worker died", "Segmentation"),
    ],
)
def test_failures_are_listed_logged_and_retried(fault, cause, logged, tmp_path, undisturbed):
    prepare(tmp_path, fault)
    done = exp(SWEEP, tmp_path, check=False)
    assert done.returncode == 1 and done.stderr.count(cause) == 3 and "Traceback" not in done.stderr
    assert sorted(stored(tmp_path).instance) == ["la19"] * 3 + ["la21"] * 3
    assert logged in next(tmp_path.glob("runs/logs/failures-*")).read_text()
    prepare(tmp_path, "")
    exp(SWEEP, tmp_path)
    assert essence(stored(tmp_path)) == undisturbed


@pytest.mark.slow
def test_two_sweeps_share_a_folder_and_an_empty_kernel_cache(tmp_path):
    env = ENV | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    command = "jssp-exp instances=ft10 init=rand budget.evaluations=50 workers=1 repeats=4"
    sweeps = [start(f"{command} seed={seed}", tmp_path, env=env) for seed in (0, 2)]
    assert [sweep.wait(PATIENCE) for sweep in sweeps] == [0, 0]
    assert sorted(load_results(tmp_path / "runs").seed) == [0, 1, 2, 3, 4, 5]
    assert any((tmp_path / "cache").rglob("*.nbi"))


def obey_permissions():
    drop_from_bounding_set, override_permissions = 24, 1  # matters only to root
    ctypes.CDLL(None).prctl(drop_from_bounding_set, override_permissions)


def limit_file_size():
    resource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))


@pytest.mark.parametrize(
    ("mode", "limit", "cause"),
    [(0o555, obey_permissions, "Permission denied"), (0o755, limit_file_size, "File too large")],
)
def test_a_disk_that_takes_nothing_harms_no_row(mode, limit, cause, tmp_path):
    command = "instances=ft06 budget.evaluations=50"
    exp(command, tmp_path)
    before = essence(stored(tmp_path))
    (tmp_path / "runs/results").chmod(mode)
    done = exp(f"{command} repeats=3", tmp_path, check=False, preexec_fn=limit)
    assert done.returncode == 1 and "Traceback" not in done.stderr
    assert f"cannot write to runs/results: {cause}" in done.stderr.splitlines()[-1]
    assert essence(stored(tmp_path)) == before and len(list(tmp_path.glob("runs/results/*"))) == 1


@pytest.mark.parametrize("damage", ["cut", "flipped"])
def test_a_damaged_part_is_set_aside_and_redone(damage, tmp_path):
    command = "instances=ta41 budget.evaluations=50 init=rand"
    exp(command, tmp_path)
    before = essence(stored(tmp_path))
    (part,) = tmp_path.glob("runs/results/*")
    content = bytearray(part.read_bytes())
    column = pq.read_metadata(part).row_group(0).column(SCHEMA.get_field_index("start_times"))
    content[column.data_page_offset + column.total_compressed_size - 20] ^= 1
    broken = content[:-100] if damage == "cut" else content
    part.write_bytes(broken)
    assert f"{part.name} is damaged" in exp(command, tmp_path).stderr
    assert [path.read_bytes() for path in tmp_path.glob("runs/damaged/*")] == [broken]
    assert essence(stored(tmp_path)) == before


def test_editing_an_element_or_its_helper_makes_new_runs(tmp_path):
    prepare(tmp_path, "")
    (tmp_path / "mine/faulty.py").write_text(f"{FAULTY}\ndef later():\n    import helper")
    command = "--config-dir mine crossover=faulty instances=ft06 budget.evaluations=50"
    for knob in ("1", "1", "22"):
        (tmp_path / "mine/helper.py").write_text(f"KNOB = {knob}")
        exp(command, tmp_path)
    (tmp_path / "mine/faulty.py").write_text(FAULTY)
    exp(command, tmp_path)
    runs = stored(tmp_path)
    assert len(runs) == runs.label.nunique() == 3 and set(runs.crossover) == {"faulty"}
