"""Uniform random solutions: the floor that every other solver must clear."""

import numpy as np

from .run import Run
from .variation import randomise

_BATCH = 32


def random_search(run: Run) -> None:
    pool = np.zeros((_BATCH, len(run.simulator.genes)), np.int32)
    rows, scores = np.arange(_BATCH), np.zeros((_BATCH, len(run.chosen) + 1))
    while run.proceed():
        randomise(run.genome, pool, run.search.rng)
        run.evaluate(pool, rows, scores)
