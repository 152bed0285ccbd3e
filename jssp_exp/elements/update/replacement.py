"""How the genetic algorithm's children get into its population: at once, or all together."""

from collections.abc import Sequence

import numpy as np

from jssp_exp.search.population import Population
from jssp_exp.search.solution import Solution


class Generation(Population):
    successors: dict[int, Solution]  # by the place that each will take


def replace_worse_parent(
    child: Solution, parents: Sequence[Solution], population: Population, elitist: bool
) -> None:
    # A selection that draws a whole generation ahead may name parents that have since left.
    present = [parent for parent in parents if parent in population] or list(population)
    worse = max(present, key=lambda parent: parent.makespan)
    if elitist:
        replaces = child.makespan < worse.makespan
    else:
        only_best = np.count_nonzero(population.makespans <= worse.makespan) == 1
        replaces = child.makespan <= worse.makespan or not only_best
    if replaces:
        population[population.index(worse)] = child


def name_successor(
    child: Solution,
    parents: Sequence[Solution],
    population: Generation,
    elitist: bool,
    has_mothers: bool,
) -> None:
    """A child takes its mother's place, or else the next. Elitism gives it to a better parent."""
    successors = population.successors
    if has_mothers:  # a solution may hold several places
        places = (place for place, one in enumerate(population) if one is parents[0])
        place = next(place for place in places if place not in successors)
    else:
        place = len(successors)
    successors[place] = min([child, *parents], key=lambda one: one.makespan) if elitist else child


def hand_over(population: Generation) -> None:
    """The successors take their places. If the best is lost, it takes that of the worst."""
    size, best = len(population), population[int(population.makespans.argmin())]
    successors, population.successors = population.successors, {}
    if len(successors) > size:  # a user's selection may breed more than there is room for
        successors = dict(enumerate(sorted(successors.values(), key=lambda s: s.makespan)[:size]))
    for place, successor in successors.items():
        population[place] = successor
    if best.makespan < population.makespans.min():
        population[int(population.makespans.argmax())] = best
