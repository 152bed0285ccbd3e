"""What a user's neighborhood can ask of a solution, and hand back."""

from itertools import pairwise

import numpy as np
import pytest
from support import PAPER_SHOP, genes, new_search, random_instance, random_solutions

from jssp_exp import JsspError


@pytest.mark.parametrize("seed", range(30))
def test_paths_blocks_and_orders(seed):
    instance = random_instance(seed)
    search = new_search(instance)
    for solution in random_solutions(search, 3):
        starts, ends = solution.start_times, solution.start_times + instance.duration
        orders, path = solution.machine_orders(), solution.critical_path().tolist()
        assert [set(instance.machine[order]) - {m} for m, order in enumerate(orders)] == [
            set()
        ] * len(orders)
        assert sorted(np.concatenate(orders)) == list(range(instance.operations))
        machine_arcs = {pair for order in orders for pair in pairwise(order.tolist())}
        assert all(ends[a] <= starts[b] for a, b in machine_arcs)
        assert starts[path[0]] == 0 and ends[path[-1]] == solution.makespan
        for a, b in pairwise(path):
            is_in_job = b == a + 1 and instance.job[a] == instance.job[b]
            assert ends[a] == starts[b] and (is_in_job or (a, b) in machine_arcs)
        machines = [set(instance.machine[block]) for block in solution.blocks()]
        assert np.concatenate(solution.blocks()).tolist() == path
        assert all(len(one) == 1 for one in machines) and all(a != b for a, b in pairwise(machines))
        assert search.evaluate_orders(orders).start_times.tolist() == starts.tolist()


def test_changed_orders_give_their_schedule_or_none_and_count():
    search = new_search(PAPER_SHOP)
    solution = search.evaluate(genes("1 1 1 2 2 2 3 3 3"))
    orders = solution.machine_orders()
    assert [order.tolist() for order in orders] == [[0, 4, 6], [1, 3, 8], [2, 5, 7]]
    orders[1][:2] = 3, 1
    assert search.evaluate_orders(orders).start_times.tolist() == [0, 3, 5, 0, 3, 7, 4, 11, 14]
    assert search.evaluate_orders([[4, 0, 6], [1, 3, 8], [2, 5, 7]]) is None
    assert search.evaluations == 3 and solution.machine_orders()[1].tolist() == [1, 3, 8]


@pytest.mark.parametrize(
    "first", [[0, 4], [0, 4, 4], [0, 4, 1], [0, 4, -1], [0, 4, 6 + 2**32], [0, 4, 6.5], None]
)
def test_invalid_orders_are_refused(first):
    with pytest.raises(JsspError, match="each of the 3 machines"):
        new_search(PAPER_SHOP).evaluate_orders([first, [1, 3, 8], [2, 5, 7]])
