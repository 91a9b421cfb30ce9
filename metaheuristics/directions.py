"""Evenly spread trade-offs between objectives."""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np


@cache
def lattice(objectives: int, most: int) -> np.ndarray:
    """[direction, objective] The finest simplex lattice (Das and Dennis 1998) of at most `most` points.

    The corners are always there, however small `most` is.
    """
    steps = 1
    while objectives > 1 and comb(steps + objectives, objectives - 1) <= most:
        steps += 1
    places = steps + objectives - 1
    cuts = [(-1, *bars, places) for bars in combinations(range(places), objectives - 1)]
    directions = (np.diff(cuts)[::-1] - 1) / steps
    directions.flags.writeable = False
    return directions


@cache
def spread(objectives: int, count: int) -> np.ndarray:
    """[direction, objective] Exactly `count` directions: the even one, then each as far as can be from the others."""
    candidates = lattice(objectives, 4 * count)
    directions = np.full((count, objectives), 1 / objectives)
    distances = np.full(len(candidates), np.inf)
    for index in range(1, count):
        distances = np.minimum(distances, np.square(candidates - directions[index - 1]).sum(axis=1))
        directions[index] = candidates[distances.argmax()]
    directions.flags.writeable = False
    return directions
