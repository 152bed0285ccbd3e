"""The roulette wheel."""

import numpy as np
from numpy.typing import NDArray

from jssp_exp.kernels.compiling import kernel
from jssp_exp.kernels.stream import Stream, uniform


@kernel
def fitness_of(makespans: NDArray[np.int64]) -> NDArray[np.float64]:
    return 1.0 / np.maximum(makespans, 1)


@kernel
def sigma_scaled(fitness: NDArray[np.float64], scaling: float) -> NDArray[np.float64]:
    """Equation 3, floored at 0."""
    if fitness.min() == fitness.max():
        return np.ones(len(fitness))
    return np.maximum(scaling + (fitness - fitness.mean()) / (2 * fitness.std()), 0.0)


@kernel
def spin(weights: NDArray[np.float64], count: int, stream: Stream) -> list[int]:
    """Draw `count` different places, or all there are, with chances in proportion to weight."""
    left = weights.copy()
    drawn = [0 for _ in range(min(count, len(weights)))]
    for draw in range(len(drawn)):
        if left.sum() == 0:
            left[:] = 1.0
            for earlier in drawn[:draw]:
                left[earlier] = 0.0
        ball = uniform(stream) * left.sum()
        for place, weight in enumerate(left):
            if weight > 0:
                drawn[draw] = place
                ball -= weight
                if ball < 0:
                    break
        left[drawn[draw]] = 0.0
    return drawn


@kernel
def spin_by_fitness(
    makespans: NDArray[np.int64], first: int, last: int, stream: Stream, places: NDArray[np.int64]
) -> int:
    """`spin` among the places from `first` up to `last`, to fill `places`. Returns how many."""
    drawn = spin(fitness_of(makespans[first:last]), len(places), stream)
    for draw, place in enumerate(drawn):
        places[draw] = first + place
    return len(drawn)
