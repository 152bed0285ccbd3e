import hashlib

import pytest
from support import PAPER_SHOP, new_search, random_instance, random_solutions

from jssp_exp import JsspError, load_instance
from jssp_exp.problem.catalog import bounds, bundled, bundled_names
from jssp_exp.problem.instance import Instance
from jssp_exp.problem.schedule import check_schedule, critical_path
from jssp_exp.resources import INSTANCES


def test_all_242_fingerprints():
    assert len(bounds()) == 242
    for name, row in bounds().items():
        header, *jobs = (INSTANCES / f"{name}.txt").read_text().splitlines()
        assert hashlib.sha256(";".join(jobs).encode()).hexdigest()[:12] == row["fingerprint"]
        assert header == f"{row['jobs']} {row['machines']}"
        assert bundled(name).fingerprint == row["fingerprint"]
        assert bundled(name).lower_bound <= bundled(name).best_known


@pytest.mark.parametrize(
    ("spec", "count"),
    [("hard", 19), ("jain_meeran", 15), ("paper", 162), ("all", 242), ("LA", 40), ("ta0*", 9)],
)
def test_sets_families_and_globs(spec, count):
    assert len(set(bundled_names(spec))) == count


@pytest.mark.parametrize(
    ("spec", "name"), [("FT10", "ft10"), ("mt10", "ft10"), ("ta1", "ta01"), ("abz07", "abz7")]
)
def test_other_spellings(spec, name):
    assert load_instance(spec).name == name


FEASIBLE = [0, 3, 10, 0, 3, 12, 4, 16, 19]


def test_checker_accepts_a_feasible_schedule():
    assert check_schedule(PAPER_SHOP, FEASIBLE, 20) is None


@pytest.mark.parametrize(
    ("operation", "start", "cause"),
    [(1, 2, "same job"), (6, 3, "same machine"), (3, -1, "before time 0"), (8, 25, "ends at 26")],
)
def test_checker_refuses(operation, start, cause):
    broken = [start if index == operation else time for index, time in enumerate(FEASIBLE)]
    with pytest.raises(JsspError, match=cause):
        check_schedule(PAPER_SHOP, broken, 20)


def test_zero_duration_occupies_its_machine():
    instance = Instance.from_routings("zero", [[(0, 4)], [(0, 0)]])
    for touching in (0, 4):
        check_schedule(instance, [0, touching], 4)
    with pytest.raises(JsspError, match="same machine"):
        check_schedule(instance, [0, 2], 4)


@pytest.mark.parametrize("seed", range(20))
def test_critical_path_fills_the_makespan(seed):
    instance = random_instance(seed)
    (solution,) = random_solutions(new_search(instance), 1)
    path = critical_path(instance, solution.start_times)
    assert instance.duration[path].sum() == solution.makespan


def test_total_duration_is_limited():
    with pytest.raises(JsspError, match="2,147,483,647"):
        Instance.from_routings("long", [[(0, 2**30), (1, 2**30)]])
