"""Dispatching against a plain simulation, and starts that must fit into a time budget."""

import pytest
from support import new_search, random_instance

from jssp_exp import load_instance, solve
from jssp_exp.elements import giffler_thompson
from jssp_exp.search import context

# From the operations that a job has left, and the time at which it came.
RULES = {
    "spt": lambda left, came: left[0][1],
    "fifo": lambda left, came: came,
    "mwkr": lambda left, came: -sum(duration for _, duration in left),
    "mopnr": lambda left, came: -len(left),
}


def plain_dispatch(routings, rule):
    left = dict(enumerate(map(list, routings)))
    job_free, machine_free, genes = dict.fromkeys(left, 0), {}, []
    while left:
        starts = {j: max(job_free[j], machine_free.get(left[j][0][0], 0)) for j in left}
        job = min(left, key=lambda j: (starts[j], left[j][0][0], rule(left[j], job_free[j]), j))
        machine, duration = left[job].pop(0)
        job_free[job] = machine_free[machine] = starts[job] + duration
        genes.append(job)
        if not left[job]:
            del left[job]
    return genes


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("seed", range(20))
def test_a_rule_equals_its_simulation(name, seed):
    instance = random_instance(seed)
    genes = new_search(instance, init=name).create(0)
    assert genes.tolist() == plain_dispatch(instance.routings, RULES[name])


def test_further_members_break_ties_at_random():
    search = new_search(load_instance("la21"), init="mopnr")
    assert len({search.decode(search.create(place)).makespan for place in range(5)}) > 1


def test_chunks_do_not_change_an_active_schedule(monkeypatch):
    whole = new_search(load_instance("la21"), init="heur").create(0)
    monkeypatch.setattr(giffler_thompson, "CHUNK_WORK", 100)
    assert new_search(load_instance("la21"), init="heur").create(0).tolist() == whole.tolist()


@pytest.mark.parametrize("seconds", [0.1, 1])
def test_an_active_schedule_stops_with_the_time_budget(seconds, monkeypatch):
    """On a clock that moves 10 ms for each chunk, so that a schedule takes 0.6 s."""
    ticks = iter(range(10**6))
    monkeypatch.setattr(context, "clock", lambda: next(ticks) / 100)
    monkeypatch.setattr(giffler_thompson, "CHUNK_WORK", 300)
    outcome = solve("ta41", seconds=seconds, overrides={"init": "heur"})
    assert outcome.evaluations == 1 and seconds <= outcome.seconds < seconds + 0.1
