"""CP-SAT as a solver: its starts, its proofs and its interruption."""

import _thread
import threading
import time

import pytest
from support import exp, stored

from jssp_exp import JsspError, load_instance, rerun, solve
from jssp_exp.report import compare

INSTANCE = "random:6x6:1:3"


def saved(start_times, tmp_path):
    (tmp_path / "start.txt").write_text(" ".join(map(str, start_times)))
    return {"solver.start": str(tmp_path / "start.txt")}


def test_it_never_ends_above_its_start(tmp_path):
    ours = solve("ta41", "memetic", evaluations=20_000)
    again = solve("ta41", "cpsat", seconds=0.001, overrides=saved(ours.start_times, tmp_path))
    assert again.makespan <= ours.makespan and again.stop_reason == "seconds"


def test_it_improves_a_poor_start(tmp_path):
    instance = load_instance("ft06")
    start = saved(instance.duration.cumsum() - instance.duration, tmp_path)
    result = solve(instance, "cpsat", seconds=200, stop_at_bound=False, overrides=start)
    assert (result.makespan, result.stop_reason, result.gap) == (55, "optimal", 0)
    assert result.trace_makespan[0] == 152


def test_it_proves_a_stored_schedule_optimal_for_every_report(tmp_path):
    before = exp(f"algorithm=memetic instances={INSTANCE} budget.evaluations=20000", tmp_path)
    assert "optimal" not in before.stdout and compare(tmp_path / "runs").gap.item() > 0
    command = (
        f"algorithm=cpsat solver.start=runs instances={INSTANCE} budget=time budget.seconds=200"
    )
    assert "optimal" in exp(command, tmp_path).stdout
    exp(command, tmp_path)
    runs = stored(tmp_path).set_index("algorithm")
    assert len(runs) == 2 and runs.stop_reason["cpsat"] == "optimal"
    assert list(runs.trace_makespan["cpsat"]) == [runs.makespan["memetic"]]
    assert compare(tmp_path / "runs", where="algorithm=memetic").gap.item() == 0


def test_its_start_is_part_of_its_identity(tmp_path, monkeypatch):
    instance = load_instance("ft06")
    monkeypatch.chdir(tmp_path)
    for delay in 0, 1:
        saved(instance.duration.cumsum() - instance.duration + delay, tmp_path)
        exp("algorithm=cpsat solver.start=start.txt instances=ft06 budget=time", tmp_path)
    runs = stored(tmp_path).sort_values("created_at")
    assert runs.label.nunique() == 2 and rerun(runs.iloc[1]).makespan == 55


def test_a_start_that_is_missing_or_of_another_instance_is_refused(tmp_path):
    with pytest.raises(JsspError, match=r"solver\.start nowhere does not exist"):
        solve("ft06", "cpsat", seconds=1, overrides={"solver.start": "nowhere"})
    with pytest.raises(JsspError, match=r"start\.txt"):
        solve("ft06", "cpsat", seconds=1, overrides=saved([0, 5, 9], tmp_path))


def test_ctrl_c_stops_it_before_its_limit(monkeypatch):
    """There is no solution callback here, since Python would also see Ctrl-C in one of those."""
    from ortools.sat.python.cp_model import CpSolver

    original, seconds_used = CpSolver.solve, []

    def solve_and_interrupt(solver, model, callback):
        threading.Timer(0.1, _thread.interrupt_main).start()
        try:
            return original(solver, model)
        finally:
            seconds_used.append(time.monotonic() - began)

    monkeypatch.setattr(CpSolver, "solve", solve_and_interrupt)
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        solve("ta41", "cpsat", seconds=60)
    assert seconds_used[0] < 59, "CP-SAT was left to run to its limit"
