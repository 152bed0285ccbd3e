"""A part that draws from the global generators gives one result for one seed."""

import random
import sys
from concurrent.futures import ThreadPoolExecutor
from random import randrange

import numba
import numpy as np
from numpy.random import randint
from support import exp, stored, write

from jssp_exp import rerun, solve, sweep


@numba.njit(cache=True)
def compiled_draw(source):
    return np.random.randint(10**9) if source else random.randrange(10**9)


def drawing():
    """Defined here, the class goes to a spawned worker whole, as a notebook's does."""

    class Drawing:
        def __init__(self, source):
            self.source = source

        def create(self, index, search):
            draws = [random.randrange, np.random.randint, randrange, randint]
            draws += [lambda _: compiled_draw(0), lambda _: compiled_draw(1)]
            salt = draws[self.source](10**9)
            return np.random.default_rng(salt).permutation(search.instance.job)

    return [Drawing(source) for source in range(6)]


def solved(element, seed):
    return solve("ft10", seed=seed, evaluations=20, overrides={"init": element}).start_times


def test_a_sweep_solve_and_rerun_agree_and_seeds_differ(method, tmp_path):
    elements, small = drawing(), {"instances": "ft10", "evaluations": 20, "repeats": 2}
    runs = sweep({"init": elements}, runs_dir=tmp_path, workers=1, **small)
    schedules = list(map(list, runs.start_times))
    assert schedules == [solved(element, seed) for element in elements for seed in (0, 1)]
    assert all(one != other for one, other in zip(schedules[::2], schedules[1::2], strict=True))
    assert [rerun(runs.iloc[place]).start_times for place in range(12)] == schedules
    assert set(sweep({"init": elements}, runs_dir=tmp_path, **small).run_id) == set(runs.run_id)


def test_the_callers_own_numbers_go_on():
    def next_numbers(meanwhile):
        random.seed(1), np.random.seed(1)
        meanwhile()
        return random.random(), np.random.random()

    assert next_numbers(lambda: solved(drawing()[0], 0)) == next_numbers(list)
    assert len({solved(drawing()[5], 0) and compiled_draw(1) for _ in range(3)}) == 3


def test_threads_give_the_serial_results():
    tasks = [(element, seed) for element in drawing() for seed in (0, 1)]
    before = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(4) as threads:
            together = list(threads.map(solved, *zip(*tasks, strict=True)))
    finally:
        sys.setswitchinterval(before)
    assert together == [solved(*task) for task in tasks]


EARLY = """
import random
import numpy as np
ON_IMPORT = random.randrange(10**9)

class Early:
    def __init__(self):
        self.salt = np.random.randint(10**9)

    def create(self, index, search):
        return np.random.default_rng([ON_IMPORT, self.salt]).permutation(search.instance.job)
"""


def test_what_a_constructor_or_an_import_draws_is_seeded_too(env, tmp_path):
    write(tmp_path, {"mine/early.py": EARLY, "mine/init/early.yaml": "_target_: early.Early"})
    command = "--config-dir mine init=early instances=ft10 budget.evaluations=1 workers=1"
    exp(f"{command} repeats=2", tmp_path, env=env)
    together = stored(tmp_path).set_index("seed").start_times.map(list)
    exp(f"{command} seed=1 redo=true", tmp_path)
    assert list(stored(tmp_path).set_index("seed").start_times[1]) == together[1] != together[0]
