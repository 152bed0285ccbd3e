"""The memetic algorithm with each generation's tabu searches on several threads.

Each search has a random stream of its own, and they count as if made one after the other. So under
an evaluation budget, the threads' number and pace decide nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from jssp_exp.errors import JsspError, UnfitError
from jssp_exp.identity.snapshot import is_built_in
from jssp_exp.kernels.decoding import Ints
from jssp_exp.search.context import Search
from jssp_exp.search.crew import Crew
from jssp_exp.search.diversity import DiversityLog
from jssp_exp.search.outcome import Outcome
from jssp_exp.search.solution import Solution

Combine = Callable[[Sequence[Solution], Search], Ints]


def check_side_by_side(elements: Mapping[str, Any]) -> None:
    """Other updates change the population with each child, and other searches hold the GIL."""
    both = elements["neighborhood"], elements["update"]
    if not all(is_built_in(one) and hasattr(one, "works_side_by_side") for one in both):
        raise UnfitError("solver.threads above 1 needs neighborhood=tabu and update=bnp")


def evolve_side_by_side(search: Search, combine: Combine) -> None:
    selection, update = search.elements.selection, search.elements.update
    with Crew(search.threads) as crew:
        search.beside = [_SideSearch(search, crew) for _ in range(crew.size)]
        starts = [search.evaluate(search.create(place)) for place in range(update.size(search))]
        population = update.spaced(_improved(starts, search, crew), search)
        diversity = DiversityLog(search, population)
        while True:
            families = list(selection.select(population, search))
            if not families:
                raise JsspError(f"selection {type(selection).__name__} chose no parents")
            starts = [search.evaluate(combine(parents, search)) for parents in families]
            for child, parents in zip(_improved(starts, search, crew), families, strict=True):
                child.descend_from(parents)
                update.offer(child, parents, population, search)
            update.close(population, search)
            diversity.sample_if_due()


class _Gain(NamedTuple):
    solution: Solution
    evaluations: int
    evaluations_since: int  # the last gain


class _SideSearch(Search):
    """What one thread's local searches see of the run."""

    def __init__(self, run: Search, crew: Crew) -> None:
        vars(self).update(vars(run), stream=run.stream.copy(), _workspaces={})
        self._run, self._crew = run, crew

    @property
    def stop_reason(self) -> str | None:
        return "finished" if self._crew.is_dismissed else super().stop_reason

    def gain_from(self, start: Solution, seed: int) -> _Gain:
        """As if it were the run's next local search."""
        run, self.outcome = self._run, Outcome(0)
        self.stream[0], self.evaluations = seed, run.evaluations
        self.best_makespan, self.best_start_times = run.best_makespan, run.best_start_times
        solution = start if self.stop_reason else self.improve(start)
        last_gain = max(self.outcome.trace_evaluations, default=self.evaluations)
        return _Gain(solution, self.evaluations - run.evaluations, self.evaluations - last_gain)


def _improved(starts: list[Solution], search: Search, crew: Crew) -> list[Solution]:
    """Or the end of the run."""
    seeds = [search.below(2**53) for _ in starts]
    sides: Any = search.beside
    gains: dict[int, _Gain] = {}

    def improve(task: int, member: int) -> None:
        earlier = [gain for other, gain in gains.copy().items() if other < task]
        is_spent = sum(gain.evaluations for gain in earlier) >= search.evaluations_left
        if not is_spent and not any(search.is_at_bound(one.solution.makespan) for one in earlier):
            gains[task] = sides[member].gain_from(starts[task], seeds[task])

    crew.share(len(starts), improve)
    children = []
    for task, start in enumerate(starts):
        if search.stop_reason in ("bound", "evaluations"):
            break
        gain = gains[task]
        if gain.evaluations > search.evaluations_left:  # the budget ends within this one
            gain = sides[0].gain_from(start, seeds[task])
        search.spend(gain.evaluations)
        children.append(search.adopt(gain.solution.genes, gain.evaluations_since))
    search.stop_if_spent()
    return children
