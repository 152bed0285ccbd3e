"""Time windows against plain Python."""

import numpy as np
import pytest
from support import new_search, plain_decode, random_instance

from jssp_exp import load_instance
from jssp_exp.elements.neighborhood.anneal import passes, time_windows
from jssp_exp.elements.neighborhood.anneal.slots import ENTRY, sequence_of
from jssp_exp.elements.neighborhood.anneal.windowed import WindowedAnnealer, window_count_by_size
from jssp_exp.kernels.decoding import Shop
from jssp_exp.problem.instance import MAX_TOTAL_DURATION, Instance
from jssp_exp.search.thread_pool import ThreadPool


def partitioned(instance, count, seed=0):
    search = new_search(instance, seed=seed)
    solution = search.evaluate(search.rng.permutation(instance.job))
    partition = time_windows.new_partition(search.shop, count)
    partition.sequence[:] = sequence_of(search.shop, solution.genes)
    assert time_windows.update_heads(partition) == solution.makespan
    time_windows.repartition(partition, search.stream, solution.makespan)
    return search, solution, partition


def anneal(partition, number, makespan, count, threshold):
    thresholds = np.full(2 * passes.THRESHOLD_COUNT, threshold, np.int32)
    time_windows.anneal_window(partition, False, number, makespan, count, thresholds)


@pytest.mark.parametrize("seed", range(40))
def test_a_partition_keeps_the_schedule_and_passes_keep_it_feasible(seed):
    instance = random_instance(seed)
    search, solution, partition = partitioned(instance, 2 + seed % 4, seed)
    assert (
        search.decode(partition.grouped[::ENTRY]).start_times.tolist()
        == solution.start_times.tolist()
    )
    for number in range(partition.windows):
        anneal(partition, number, solution.makespan, 1 + seed % 3, int(instance.duration.max()))
    genes = partition.sequence[::ENTRY].copy()
    assert sequence_of(search.shop, genes).tolist() == partition.sequence.tolist()
    assert (
        time_windows.update_heads(partition) == plain_decode(instance.routings, genes.tolist())[0]
    )


@pytest.mark.parametrize("seed", range(40))
def test_one_cold_window_without_reserved_slack_never_increases_the_makespan(seed):
    """Its release and delivery times are then exact, so it sees every path that it can change."""
    _, solution, partition = partitioned(random_instance(seed), 4, seed)
    partition = partition._replace(max_reserved_slack=0)
    for number in range(4):
        partition.sequence[:] = partition.grouped
        anneal(partition, number, solution.makespan, 6, 1)
        assert time_windows.update_heads(partition) <= solution.makespan


def test_borders_shift_by_up_to_half_a_window():
    shop = load_instance("random:40x40")
    sizes = np.array([np.diff(partitioned(shop, 4, seed)[2].offsets) for seed in range(40)]) / 400
    assert sizes[:, 1:3] == pytest.approx(1, abs=0.03)
    assert sizes[:, 0] + sizes[:, 3] == pytest.approx(2, abs=0.03)
    assert 0.47 < sizes[:, 0].min() < 0.7 < 1.3 < sizes[:, 0].max() < 1.53


def test_the_last_twentieth_cools_to_zero():
    with ThreadPool(1) as pool:
        annealer = WindowedAnnealer(new_search(load_instance("ft06")), 1, 2, pool)
    temperatures = [annealer.temperature(3, 1, progress) for progress in (0, 0.95, 0.975, 1)]
    assert temperatures == pytest.approx([3, 1.1, 0.525, 0])


def test_release_and_delivery_times_do_not_overflow():
    long = MAX_TOTAL_DURATION // 24
    routings = [[((job + step) % 2, long - job) for step in range(4)] for job in range(6)]
    search, solution, partition = partitioned(Instance.from_routings("long", routings), 4)
    for number in range(4):
        anneal(partition, number, solution.makespan, 4, long)
    assert (
        time_windows.update_heads(partition) == search.decode(partition.sequence[::ENTRY]).makespan
    )


@pytest.mark.parametrize(
    ("jobs", "machines", "threads", "count"),
    [
        (20, 20, 8, 1),
        (100, 100, 1, 1),
        (100, 100, 2, 2),
        (100, 100, 64, 4),
        (1000, 1000, 1, 5),
        (1000, 1000, 2, 4),
        (1000, 1000, 64, 40),
    ],
)
def test_window_count_by_size(jobs, machines, threads, count):
    assert (
        window_count_by_size(Shop(jobs, machines, jobs * machines, *[None] * 4), threads) == count
    )
