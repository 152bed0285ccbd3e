"""One run on several threads. Under an evaluation budget, their speed changes no result."""

import random
import signal
import threading
import time

import pytest
from support import ENV, exp, made_up, random_instance, start, store, stored, wait_until

from jssp_exp import JsspError, rerun, solve
from jssp_exp.configuration.configuration import Configuration
from jssp_exp.report import compare, schedule
from jssp_exp.search.thread_pool import ThreadPool

INSTANCE = "random:50x50"
SHORT_SEARCHES = {"neighborhood.patience": 30, "update.population_size": 5}


def summary(outcome):
    return outcome.start_times, outcome.evaluations, outcome.trace_evaluations, outcome.stop_reason


def solved(instance, algorithm, threads, evaluations, stop_at_bound=False, **overrides):
    overrides["solver.threads"] = threads
    budget = {"evaluations": evaluations, "stop_at_bound": stop_at_bound}
    return solve(instance, algorithm, overrides=overrides, **budget)


@pytest.fixture
def random_delays(monkeypatch):
    """Tasks start late at random, as on a busy machine."""
    run, draw = ThreadPool.run, random.Random(1)

    def slowly(pool, tasks, work):
        run(pool, tasks, lambda *task: time.sleep(draw.random() / 2000) or work(*task))

    monkeypatch.setattr(ThreadPool, "run", slowly)


@pytest.mark.parametrize("seed", range(30))
def test_time_windows_give_one_schedule_on_any_number_of_threads(seed):
    instance, slices = random_instance(seed), {"solver.slices": 2 + seed % 5}
    one, three = (solved(instance, "anneal", threads, 777, **slices) for threads in (1, 3))
    assert summary(one) == summary(three) and one.evaluations == 777


@pytest.mark.parametrize("evaluations", [1, 5, 6, 70, 400, 2500])
def test_memetic_gives_one_schedule_at_any_thread_speed(evaluations, random_delays):
    two, five = (solved("la21", "memetic", n, evaluations, **SHORT_SEARCHES) for n in (2, 5))
    assert summary(two) == summary(five) and two.evaluations == evaluations
    assert two.trace_evaluations == sorted(two.trace_evaluations)


@pytest.mark.parametrize("seed", range(20))
def test_memetic_handles_degenerate_instances(seed):
    instance = random_instance(seed)
    two, four = (
        solved(instance, "memetic", n, 900, seed % 2 == 0, **SHORT_SEARCHES) for n in (2, 4)
    )
    assert summary(two) == summary(four) and two.stop_reason in ("bound", "evaluations")


def test_memetic_stops_at_the_bound_at_any_thread_speed(random_delays):
    two, five = (solved("la02", "memetic", n, 30_000, True, **SHORT_SEARCHES) for n in (2, 5))
    assert summary(two) == summary(five) and (two.makespan, two.stop_reason) == (655, "bound")


@pytest.mark.parametrize("algorithm", ["anneal", "memetic", "auto"])
def test_a_time_budget_ends_all_threads_and_keeps_their_improvements(algorithm):
    before = threading.active_count()
    outcome = solve(INSTANCE, algorithm, seconds=0.3, overrides={"solver.threads": 2})
    assert outcome.stop_reason == "seconds" and threading.active_count() == before
    assert outcome.makespan < outcome.trace_makespan[0]


def test_time_windows_anneal_about_as_well_as_the_whole_schedule():
    only = {"solver.annealing_share": 1}
    whole, windowed = (solved(INSTANCE, "anneal", threads, 5000, **only) for threads in (1, 2))
    assert windowed.start_times != whole.start_times
    assert windowed.makespan < 1.02 * whole.makespan < 0.95 * whole.trace_makespan[0]


def test_an_error_in_another_thread_reaches_the_caller():
    both_began = threading.Barrier(2)

    def work(task, thread):
        both_began.wait()
        return 1 / (thread - 1)

    with ThreadPool(2) as pool, pytest.raises(ZeroDivisionError):
        pool.run(2, work)


@pytest.mark.parametrize(
    ("algorithm", "overrides", "words"),
    [
        ("memetic", {"solver.threads": 0}, "solver.threads"),
        ("anneal", {"solver.threads": 1.5}, "solver.threads"),
        ("anneal", {"solver.slices": "many"}, "solver.slices 'many'"),
        ("auto", {"solver.slices": 0}, "solver.slices"),
        ("auto", {"solver.spread": 0}, "solver.spread must be a number from 1"),
        ("anneal", {"solver.spread": "wide"}, "solver.spread 'wide'"),
        ("memetic", {"solver.threads": 2, "neighborhood": "ri"}, "needs neighborhood=tabu"),
        ("auto", {"solver.threads": 2, "update": "vm"}, "and update=bnp"),
    ],
)
def test_bad_input_is_named(algorithm, overrides, words):
    with pytest.raises(JsspError, match=words):
        solve("ft06", algorithm, overrides=overrides)


@pytest.mark.parametrize("method", ["fork", "spawn"])
@pytest.mark.slow
def test_a_sweep_leaves_each_run_its_cores(method, tmp_path):
    words = f"-m algorithm=anneal,memetic instances={INSTANCE} budget.evaluations=900 workers=2"
    env = ENV | {"JSSP_EXP_START_METHOD": method}
    done = exp(f"{words} solver.threads=2 repeats=2", tmp_path, env=env)
    assert "Workers: 1." in done.stderr and "× 2" in done.stdout
    for run in stored(tmp_path).itertuples():
        assert rerun(run, runs_dir=tmp_path / "runs").start_times == list(run.start_times)
    assert "at most the 2 cores" in exp(f"{words} solver.threads=3", tmp_path, check=False).stderr


def test_a_long_first_search_is_kept_and_ctrl_c_ends_it(tmp_path):
    """No search ends here, so the schedule can only come from a thread's own."""
    words = "algorithm=memetic solver.threads=2 workers=2 neighborhood.patience=1000000000"
    with start(f"jssp-exp {words} instances={INSTANCE} budget.evaluations=1e12", tmp_path) as sweep:
        wait_until(lambda: list(tmp_path.glob("runs/unfinished/*.parquet")))
        sweep.send_signal(signal.SIGINT)
        sweep.communicate()
    starts_alone = solved(INSTANCE, "memetic", 2, 40)
    assert sweep.returncode == 130
    assert schedule("random_50x50_seed0_1", tmp_path / "runs").end.max() < starts_alone.makespan


def test_reports_tell_threads_apart(tmp_path):
    timed = {"budget_evaluations": None, "budget_seconds": 5.0}
    one, two = (Configuration.bundled("memetic", **{"solver.threads": n}) for n in (None, 2))
    store(tmp_path, [made_up(one, "ft10", 940, **timed), made_up(two, "ft10", 935, **timed)])
    for frame in compare(tmp_path), compare(tmp_path, per_instance=True):
        assert frame.threads.tolist() == [2, 1]
        assert "1 thread: memetic; 2 threads: memetic solver.threads=2" in " ".join(
            frame.attrs["notes"]
        )
    assert compare(tmp_path, where="threads=1").label.tolist() == ["memetic"]
