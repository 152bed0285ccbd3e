"""Several processes share a runs folder. At every step, another one may act or be killed."""

import errno
import itertools
import shutil
from datetime import UTC, datetime
from pathlib import Path

import pandas as pd
import pytest
from support import PATIENCE, made_up, start, store

from jssp_exp import JsspError, load_results
from jssp_exp.results.store import Store
from jssp_exp.results.writer import ResultWriter

FUTURE = datetime(2100, 1, 1, tzinfo=UTC)


def row(seed, makespan=60, **changes):
    return made_up("x", "ft06", makespan, seed, stop_reason="evaluations", **changes)


def ids(*seeds):
    return [row(seed)["run_id"] for seed in seeds]


def seeds_in(folder, name="results"):
    """Return the seeds that plain pandas finds."""
    return sorted(pd.read_parquet(folder / name).seed) if (folder / name).exists() else []


def sweep_with(folder, *rows):
    sweep = Store(folder)
    for one in rows:
        sweep.add(one)
    return sweep


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr("time.sleep", lambda seconds: None)


def test_pandas_counts_each_run_once_after_overlapping_sweeps(tmp_path):
    first = sweep_with(tmp_path, row(0), row(1, 61))
    second = sweep_with(tmp_path, row(1, 62), row(2))
    second.flush_if_due()
    first.flush()
    second.add(row(0))
    second.flush()
    assert seeds_in(tmp_path) == [0, 1, 2]
    assert sorted(pd.read_parquet(tmp_path / "results").makespan) == [60, 60, 61]
    assert sorted(pd.read_parquet(tmp_path / "duplicates").makespan) == [60, 62]
    assert first.scores == second.scores and second.scores[ids(1)[0]].makespan == 61


@pytest.mark.slow
def test_three_real_sweeps_leave_each_run_once(tmp_path):
    command = "jssp-exp instances=ft10 init=rand budget.evaluations=50 workers=1 repeats=1500"
    sweeps = [start(command, tmp_path) for _ in range(3)]
    for sweep in sweeps:
        _, errors = sweep.communicate(timeout=PATIENCE)
        assert sweep.returncode == 0 and "note" not in errors, errors
    assert seeds_in(tmp_path / "runs") == list(range(1500))
    assert seeds_in(tmp_path / "runs", "duplicates")


def test_a_merged_folder_is_right_after_a_sweep_with_nothing_to_do(tmp_path):
    store(tmp_path, [row(0), row(1), row(1)])
    (file,) = (tmp_path / "results").iterdir()
    pd.read_parquet(file).assign(remark="mine").to_parquet(tmp_path / "results/theirs.parquet")
    assert len(Store(tmp_path).scores) == 2 and seeds_in(tmp_path) == [0, 1]
    moved = pd.concat(map(pd.read_parquet, (tmp_path / "duplicates").iterdir()))
    assert len(moved) == 4 and moved.remark.count() == 3


def test_the_end_of_a_sweep_reads_only_the_files_that_have_changed(tmp_path, monkeypatch):
    (old,) = (store(tmp_path, [row(0)]) / "results").iterdir()
    sweep, read, read_bytes = sweep_with(tmp_path, row(1)), [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: read.append(path) or read_bytes(path))
    sweep.flush()
    assert read and old not in read


def appending(folder):
    """Return a store that has written the seeds 0 to 2, and is about to append seed 3."""
    sweep = sweep_with(folder, row(0), row(1), row(2))
    sweep.flush()
    sweep.add(row(3))
    return sweep


def taking(folder, *seeds):
    other = Store(folder)
    return lambda: other.retire(ids(*seeds), FUTURE)


def append_and_take(folder):
    return appending(folder).flush, taking(folder, 1), [0, 2, 3], [1]


def append_and_take_all(folder):
    return appending(folder).flush, taking(folder, 0, 1, 2), [3], [0, 1, 2]


def take_twice(folder):
    appending(folder)
    return taking(folder, 0), taking(folder, 1), [2], [0, 1]


def end_together(folder):
    one, other = sweep_with(folder, row(0)), sweep_with(folder, row(0), row(1))
    one.add(row(1))
    return one.flush, other.flush, [0, 1], []


@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize(
    "scenario", [append_and_take, append_and_take_all, take_twice, end_together]
)
def test_no_row_is_lost_doubled_or_brought_back(scenario, swapped, tmp_path, before_each_step):
    for moment in itertools.count():
        folder, steps = tmp_path / str(moment), itertools.count()
        *actors, staying, going = scenario(folder)
        one, other = actors[::-1] if swapped else actors
        with before_each_step(lambda: next(steps) == moment and other()):  # noqa: B023
            one()
        if next(steps) <= moment:
            break
        assert seeds_in(folder) == staying, moment
        assert sorted(set(seeds_in(folder, "replaced"))) == going, moment
    assert moment > 4


def test_a_kill_while_moving_duplicates_loses_no_row(tmp_path, before_each_step):
    folder, moments = tmp_path / "runs", []
    sweep = Store(folder)
    store(store(folder, [row(0), row(1, 61)]), [row(1, 62), row(2)])
    with before_each_step(
        lambda: moments.append(shutil.copytree(folder, tmp_path / str(len(moments))))
    ):
        sweep.flush()
    assert len(moments) > 8
    for left in moments:
        Store(left)
        assert sorted(pd.read_parquet(left / "results").makespan) == [60, 60, 61]
        assert pd.read_parquet(left / "duplicates").makespan.tolist() == [62]


def test_a_flush_that_a_signal_interrupts_is_repeated(tmp_path, before_each_step):
    for moment in range(6):
        folder, steps = tmp_path / str(moment), itertools.count()
        writer = ResultWriter(folder)
        writer.add(row(0))

        def signal():
            if next(steps) == moment:  # noqa: B023
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt), before_each_step(signal):
            writer.flush()
        writer.flush()
        assert seeds_in(folder) == [0]


@pytest.fixture
def hold_open(monkeypatch):
    """Simulate Windows, which denies these operations on a file that a program has open."""

    def hold(held, tries=float("inf"), names=("replace", "rename", "unlink")):
        count = itertools.count()

        def guarded(function):
            def attempt(*paths, **keywords):
                if held in paths and next(count) < tries:
                    raise PermissionError(errno.EACCES, "Access is denied")
                return function(*paths, **keywords)

            return attempt

        for name in names:
            monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))

    return hold


@pytest.mark.parametrize(("tries", "files"), [(3, 1), (float("inf"), 2)])
def test_a_sweep_goes_on_while_its_file_is_held_open(tries, files, tmp_path, hold_open):
    sweep = appending(tmp_path)
    hold_open(*(tmp_path / "results").iterdir(), tries)
    sweep.flush()
    assert seeds_in(tmp_path) == [0, 1, 2, 3]
    assert len(list((tmp_path / "results").iterdir())) == files


def test_a_reader_waits_for_a_file_that_is_being_replaced(tmp_path, hold_open):
    hold_open(*(store(tmp_path, [row(0)]) / "results").iterdir(), 3, ["open"])
    assert len(load_results(tmp_path)) == 1


def test_a_long_run_goes_on_while_its_schedule_is_held_open(tmp_path, hold_open):
    sweep = Store(tmp_path)
    sweep.unfinished.keep_if_better(row(0, 70))
    hold_open(*(tmp_path / "unfinished").iterdir())
    sweep.unfinished.keep_if_better(row(0, 65))
    sweep.add(row(0))
    sweep.flush()
    assert seeds_in(tmp_path) == [0]


def test_files_that_are_held_open_are_named_and_stop_no_sweep(tmp_path, hold_open, caplog):
    (first,) = (store(tmp_path, [row(0)]) / "results").iterdir()
    (second,) = set((store(tmp_path, [row(0)]) / "results").iterdir()) - {first}
    (damaged := tmp_path / "results/part-0.parquet").write_bytes(b"PAR1")
    hold_open(second)
    hold_open(damaged)
    sweep = Store(tmp_path)
    assert f"{damaged} is damaged and cannot be moved" in caplog.text
    assert f"twice, which load_results does not: cannot replace {second}" in caplog.text
    with pytest.raises(JsspError, match="Close any program that has it open"):
        sweep.retire(ids(0), FUTURE)
