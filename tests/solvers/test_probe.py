"""The probe finds schedules without any idle time, which were hidden in an instance."""

import random
from itertools import pairwise

from jssp_exp import solve
from jssp_exp.problem.instance import Instance

HORIZON = 60_000


def packed_instance(seed, machines=20, per_machine=60):
    """Each machine's time is cut into operations, and chained into jobs that hardly wait."""
    draw = random.Random(seed)
    operations = []
    for machine in range(machines):
        cuts = [0, *sorted(draw.sample(range(1, HORIZON), per_machine - 1)), HORIZON]
        operations += [(start, end, machine) for start, end in pairwise(cuts)]
    routings, free_at = [], []
    for start, end, machine in sorted(operations):
        free = [j for j in range(len(routings)) if free_at[j] <= start]
        others = [j for j in free if routings[j][-1][0] != machine]
        if not others:
            others = [len(routings)]
            routings.append([])
            free_at.append(0)
        job = max(others, key=free_at.__getitem__)
        routings[job].append((machine, end - start))
        free_at[job] = end
    draw.shuffle(routings)
    return Instance.from_routings("packed", routings)


def test_hidden_packings_are_found_and_annealing_alone_misses_them():
    instances = list(map(packed_instance, range(8)))
    probed = [solve(instance, "anneal", evaluations=5000).makespan for instance in instances]
    alone = {"evaluations": 5000, "overrides": {"solver.probing_share": 0}}
    annealed = [solve(instance, "anneal", **alone).makespan for instance in instances]
    assert probed.count(HORIZON) == 8 and annealed.count(HORIZON) <= 1
