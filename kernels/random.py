"""Random numbers for kernels: SplitMix64 (Steele, Lea and Flood 2014) on a state that the caller owns."""

from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from .compiling import kernel
from .records import Reals

Rng = Annotated[NDArray[np.uint64], np.uint64, 1]


def new_rng(generator: np.random.Generator) -> Rng:
    """A state for kernels, seeded from a NumPy generator."""
    return np.array([generator.bit_generator.random_raw()], np.uint64)


@kernel
def uniform(rng: Rng) -> float:
    """Draw a number.

    Args:
        rng: The random state that a hook is given. It moves on.

    Returns:
        A number that is at least 0, and less than 1.
    """
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = rng[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def below(rng: Rng, limit: int) -> int:
    """Draw a whole number.

    Args:
        rng: The random state that a hook is given. It moves on.
        limit: How many numbers there are to choose from.

    Returns:
        A number from 0 to `limit - 1`, or 0 if the limit is 0.
    """
    return int(uniform(rng) * limit)


@kernel
def shuffle(rng: Rng, values: np.ndarray) -> None:
    for last in range(len(values) - 1, 0, -1):
        other = below(rng, last + 1)
        values[last], values[other] = values[other], values[last]


@kernel
def roulette(rng: Rng, weights: Reals) -> int:
    """An index, drawn in proportion to its weight. At least one weight must be positive."""
    total = 0.0
    for weight in weights:
        total += weight
    left = uniform(rng) * total
    drawn = 0
    for index in range(len(weights)):
        if weights[index] > 0:
            drawn = index
            left -= weights[index]
            if left < 0:
                break
    return drawn


@kernel
def one_of_highest(values: Reals, rng: Rng) -> int:
    """The index of a random one of the greatest values. Those within 1e-9 of each other are tied."""
    best, ties = 0, 0
    for index in range(len(values)):
        if values[index] > values[best] + 1e-9:
            best, ties = index, 1
        elif values[index] >= values[best] - 1e-9:
            ties += 1
            best = index if below(rng, ties) == 0 else best
    return best
