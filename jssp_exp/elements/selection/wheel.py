"""Roulette wheel selection without replacement, with 1 / makespan as the fitness."""

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.stream import Stream, uniform


@kernel
def fitness_of(makespans: NDArray[np.int64]) -> NDArray[np.float64]:
    return 1.0 / np.maximum(makespans, 1)


@kernel
def sigma_scaled(fitness: NDArray[np.float64], scaling: float) -> NDArray[np.float64]:
    """Return the sigma-scaled fitness of the paper's equation 3, floored at 0."""
    if fitness.min() == fitness.max():
        return np.ones(len(fitness))
    return np.maximum(scaling + (fitness - fitness.mean()) / (2 * fitness.std()), 0.0)


@kernel
def spin(weights: NDArray[np.float64], count: int, stream: Stream) -> list[int]:
    """Draw up to `count` different indices, with probabilities proportional to the weights."""
    remaining = weights.copy()
    drawn = [0 for _ in range(min(count, len(weights)))]
    for draw in range(len(drawn)):
        if remaining.sum() == 0:
            remaining[:] = 1.0
            for earlier in drawn[:draw]:
                remaining[earlier] = 0.0
        remainder = uniform(stream) * remaining.sum()
        for index, weight in enumerate(remaining):
            if weight > 0:
                drawn[draw] = index
                remainder -= weight
                if remainder < 0:
                    break
        remaining[drawn[draw]] = 0.0
    return drawn


@kernel
def spin_by_fitness(
    makespans: NDArray[np.int64], first: int, last: int, stream: Stream, indices: NDArray[np.int64]
) -> int:
    """Fill `indices` by `spin` over the members from `first` up to `last`, and return the count."""
    drawn = spin(fitness_of(makespans[first:last]), len(indices), stream)
    for draw, index in enumerate(drawn):
        indices[draw] = first + index
    return len(drawn)
