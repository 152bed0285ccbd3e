import random
from itertools import combinations, permutations

import pytest
from support import plain_decode, random_instance

from jssp_exp import load_instance
from jssp_exp.problem.bounds import one_machine_bound
from jssp_exp.problem.catalog import bounds, bundled
from jssp_exp.problem.instance import MAX_TOTAL_DURATION, Instance


def bound_of(instance):
    return one_machine_bound(instance.machine, instance.duration, instance.first_operation)


def tiny_routings(seed, jobs, most_steps):
    draw = random.Random(seed)
    longest = draw.choice([2, 9, 99])
    return [
        [(draw.randrange(3), draw.randint(0, longest)) for _ in range(draw.randint(1, most_steps))]
        for _ in range(jobs)
    ]


def operations_by_machine(routings):
    """Each as head, duration and tail."""
    found = {}
    for routing in routings:
        times = [time for _, time in routing]
        for step, (machine, time) in enumerate(routing):
            found.setdefault(machine, []).append((sum(times[:step]), time, sum(times[step + 1 :])))
    return found.values()


def worth(operations):
    heads, durations, tails = zip(*operations, strict=True)
    return min(heads) + sum(durations) + min(tails)


def test_it_is_the_best_of_all_subsets_of_a_machine():
    """That is Carlier's theorem, and shares no step with the code."""
    for seed in range(300):
        routings = tiny_routings(seed, 4, 4)
        subsets = (
            subset
            for own in operations_by_machine(routings)
            for size in range(1, len(own) + 1)
            for subset in combinations(own, size)
        )
        assert bound_of(Instance.from_routings("tiny", routings)) == max(map(worth, subsets))


def test_the_bound_holds_on_degenerate_instances():
    for instance in filter(lambda one: one.operations < 90, map(random_instance, range(60))):
        best = max(
            worth(subset)
            for own in operations_by_machine(instance.routings)
            for head in {one[0] for one in own}
            for tail in {one[2] for one in own}
            if (subset := [one for one in own if one[0] >= head and one[2] >= tail])
        )
        assert bound_of(instance) == best


def test_no_schedule_of_a_tiny_instance_is_shorter():
    tighter = 0
    for seed in range(100):
        instance = Instance.from_routings("tiny", routings := tiny_routings(seed, 3, 2))
        orders = set(permutations(instance.job.tolist()))
        assert instance.lower_bound <= min(plain_decode(routings, one)[0] for one in orders)
        tighter += instance.lower_bound > instance.plain_bound
    assert tighter


def test_it_exceeds_no_known_optimum_and_no_published_bound():
    assert [name for name in bounds() if bound_of(one := bundled(name)) > one.published_bound] == []


@pytest.mark.parametrize(("name", "bound"), [("abz7", 650), ("dmu12", 3481), ("dmu41", 2839)])
def test_known_values(name, bound):
    assert bound_of(bundled(name)) == bound


def test_the_longest_times_do_not_overflow():
    third = MAX_TOTAL_DURATION // 3
    routings = [[(0, 1), (2, third), (1, third - 5)], [(1, 2), (2, third), (0, 3)]]
    assert load_instance(routings).lower_bound == 1 + 2 * third + 3
