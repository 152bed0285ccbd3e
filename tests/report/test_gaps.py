"""A schedule is shown as optimal only if it meets a lower bound."""

import math

import pytest
from support import exp, made_up, run, store, write

from jssp_exp import load_instance, solve
from jssp_exp.report import compare
from jssp_exp.results.instance_copies import InstanceCopies
from jssp_exp.words import gap_as_cell

# Both jobs reach machine 1 after 2, and need 1 more behind it: 13, where the loads say 10.
TIGHT = "2 3\n0 2 1 5 2 1\n2 2 1 5 0 1\n"


@pytest.mark.parametrize(
    ("gap", "cell"), [(0, "optimal"), (0.004, "<0.01"), (1.239, "1.24"), (math.nan, "-")]
)
def test_a_tiny_gap_is_not_shown_as_zero(gap, cell):
    assert gap_as_cell(gap) == cell


def test_solve_gives_the_gap():
    short = solve("ft10", evaluations=100)
    assert short.gap == pytest.approx(100 * (short.makespan / 930 - 1))
    assert repr(short).endswith(f", {short.gap:.2f}% above the lower bound>")


@pytest.mark.parametrize("algorithm", ["ga", "memetic", "anneal"])
def test_a_run_stops_at_the_one_machine_bound(algorithm, tmp_path):
    write(tmp_path, {"tight.txt": TIGHT})
    result = solve(tmp_path / "tight.txt", algorithm)
    assert (result.makespan, result.lower_bound, result.stop_reason) == (13, 13, "bound")
    assert result.gap == 0 and repr(result).endswith(", optimal>")


def test_the_summary_and_the_reports_say_optimal(tmp_path):
    write(tmp_path, {"tight.txt": TIGHT})
    assert "optimal" in exp("instances=tight.txt", tmp_path).stdout
    run("jssp-report schedule tight.txt --output plan.csv", tmp_path)
    for words in "compare", "compare --per-instance":
        lines = run(f"jssp-report {words}", tmp_path).stdout.splitlines()
        assert [line for line in lines if line.endswith("  optimal")]
    for words in "schedule tight.txt", "check tight.txt plan.csv":
        assert "The schedule is optimal." in run(f"jssp-report {words}", tmp_path).stdout


def test_rows_of_an_earlier_release_get_the_current_lower_bound(tmp_path):
    write(tmp_path, {"tight.txt": TIGHT})
    instance = load_instance(tmp_path / "tight.txt")
    InstanceCopies(tmp_path).save(instance)
    old = {"fingerprint": instance.fingerprint, "lower_bound": 10, "ticks_per_unit": 1}
    store(tmp_path, [made_up("a", "tight", 14, **old), made_up("b", "tight", 26, **old)])
    ranking = compare(tmp_path)
    assert ranking.mean_deviation[0] == 0
    assert ranking.gap.tolist() == pytest.approx([100 / 13, 100])
    assert "0% there means the best of these runs" in " ".join(ranking.attrs["notes"])
    assert compare(tmp_path, per_instance=True).lower_bound.tolist() == [13, 13]
