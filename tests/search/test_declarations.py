"""The optional attributes and hooks that solvers and elements declare."""

from dataclasses import dataclass

import pytest
from support import PAPER_SHOP, new_search

from jssp_exp import JsspError, Population, solve
from jssp_exp.configuration import options
from jssp_exp.configuration.building import build
from jssp_exp.elements.crossover import Cycle
from jssp_exp.elements.distance import StartTimes
from jssp_exp.elements.neighborhood import TabuSearch
from jssp_exp.elements.selection import Sexual
from jssp_exp.groups import GROUPS
from jssp_exp.search.built_in import needs_checks
from jssp_exp.search.protocols import declared

OPTIONS = [(g, name) for g in GROUPS for name in options.names(g) if (g, name) != ("init", "warm")]


def test_only_three_built_in_elements_adapt_to_their_budget():
    elements = {name: build(group, options.parameters(group, name)) for group, name in OPTIONS}
    adapting = {name for name, one in elements.items() if declared(one, "adapts_to_budget")}
    assert adapting == {"anneal", "bnp", "tabu"}
    assert not declared(TabuSearch(100, None, None, None), "adapts_to_budget")
    assert not any(map(needs_checks, elements.values()))


def test_a_subclass_inherits_the_behaviour_of_a_built_in_class_but_no_guarantee():
    class Tabu(TabuSearch):
        pass

    class Selection(Sexual):
        pass

    tabu = Tabu(100, None, None, None)
    assert declared(tabu, "adapts_to_budget") and declared(tabu, "uses_distance")
    assert not declared(tabu, "thread_safe") and needs_checks(tabu)
    assert declared(Selection(True, 2), "has_mothers")


class WithoutDistance:
    uses_distance = False


@pytest.mark.parametrize(
    ("bases", "has_distance"),
    [((Cycle,), True), ((WithoutDistance, Cycle), False), ((Cycle, WithoutDistance), False)],
)
def test_the_distance_is_in_a_subclasss_id_unless_the_user_declares_otherwise(bases, has_distance):
    crossover = type("Own", bases, {})(0.9)
    elements = new_search(PAPER_SHOP, "ga", crossover=crossover).elements
    assert ("distance" in vars(elements)) == has_distance


def test_a_wrapper_gets_no_guarantee_from_the_built_in_element_that_it_forwards_to():
    class Wrapper:
        def __getattr__(self, name):
            return getattr(TabuSearch(100, None, None, None), name)

    assert declared(Wrapper(), "uses_distance") and declared(Wrapper(), "adapts_to_budget")
    assert not declared(Wrapper(), "thread_safe")


def test_a_subclass_is_checked_and_its_overrides_are_called():
    class Truncating(Cycle):
        def cross_two(self, one, other, search):
            return one[1:]

    class Failing(StartTimes):
        def between(self, one, other, search):
            raise JsspError("between was called")

    with pytest.raises(JsspError, match="crossover Truncating made an invalid chromosome"):
        solve("ft10", "ga", overrides={"crossover": Truncating(1)})
    with pytest.raises(JsspError, match="between was called"):
        solve("ft10", overrides={"distance": Failing()})


def test_a_users_element_can_refuse_a_finished_run():
    class Strict(Cycle):
        def check_after_run(self, search):
            raise JsspError(f"only {search.evaluations} evaluations")

    with pytest.raises(JsspError, match="only 5 evaluations"):
        solve("ft10", evaluations=5, overrides={"crossover": Strict(1)})


def test_a_users_element_can_refuse_an_instance():
    class Picky(Cycle):
        def precheck_instance(self, instance):
            raise JsspError(f"{instance.name} is too small")

    with pytest.raises(JsspError, match="ft06 is too small"):
        solve("ft06", overrides={"crossover": Picky(1)})


@dataclass(frozen=True)
class Sampling:
    """Evaluates random solutions, and returns its start however good they are."""

    thread_safe: bool = True

    def improve(self, solution, search):
        for _ in range(search.rng.integers(20, 40)):
            search.evaluate(search.rng.permutation(solution.genes))
        return solution


class KeepBest:
    def populate(self, search):
        return self.populate_in_parallel(search, lambda starts: starts)

    def populate_in_parallel(self, search, improve_all):
        self.children = []
        return Population(improve_all([search.evaluate(search.create(i)) for i in range(4)]))

    def mutate(self, genes, population, search):
        return genes[::-1]

    def offer(self, child, parents, population, search):
        self.children.append(child)

    def close(self, population, search):
        population.replace_all(sorted(self.children, key=lambda one: one.makespan)[:4])


def on_threads(threads, evaluations, **elements):
    overrides = {"solver.threads": threads, "init": "rand", **elements}
    return solve("ft10", "memetic", evaluations=evaluations, overrides=overrides)


@pytest.mark.parametrize("evaluations", [20, 333])
def test_a_users_elements_give_one_result_on_any_number_of_threads(evaluations):
    own = {"neighborhood": Sampling(), "update": KeepBest()}
    two, three = (on_threads(threads, evaluations, **own) for threads in (2, 3))
    assert two.start_times == three.start_times and two.evaluations == evaluations
    assert two.trace_evaluations == three.trace_evaluations
    assert two.makespan < on_threads(2, 4, **own).makespan, "the threads' improvements are kept"


def test_threads_are_refused_without_the_declaration():
    with pytest.raises(JsspError, match="declare thread_safe"):
        on_threads(2, 100, neighborhood=Sampling(thread_safe=False))
