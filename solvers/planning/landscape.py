"""The unit cube that GSPAE and its rivals search, under either decoder."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from ...metaheuristics.keys import from_keys
from .raw_vector import RawVector
from .run import PlanningRun

Decoder = Literal["feasible", "raw"]
_PENALTY_WEIGHT = 1e6  # the paper's "large number" in Eq. 27


class Landscape:
    """A point's fitness is its plan's cost plus its weighted penalty. Only plans with no penalty are kept.

    With the decoder "feasible" a point is the builder's genes, as random keys. With "raw" it is the paper's
    vector of quantities and machines, less the variables that can only be 0.
    """

    def __init__(self, run: PlanningRun, decoder: Decoder) -> None:
        self.run = run
        self._raw = RawVector(run) if decoder == "raw" else None
        self.dimension = self._raw.dimension if self._raw else len(run.simulator.genes)
        self.best, self.best_fitness = np.zeros(self.dimension, np.float32), np.inf

    def random(self, count: int) -> np.ndarray:
        return self.run.generator.random((count, self.dimension), np.float32)

    def fitness(self, points: np.ndarray) -> np.ndarray:
        """[point] inf for those that the budget did not reach."""
        scores = np.full((len(points), 2), np.inf)
        if self._raw:
            self._raw.score(points, scores)
        else:
            pool = np.zeros(points.shape, np.int32)
            from_keys(self.run.genome, np.ascontiguousarray(points, np.float32), pool, np.zeros((2, 1), np.int32))
            self.run.evaluate(pool, np.arange(len(pool)), scores)
        values = scores[:, 0] + _PENALTY_WEIGHT * scores[:, 1]
        if values.min() < self.best_fitness:
            self.best, self.best_fitness = points[values.argmin()].copy(), float(values.min())
        return values

    def iterations(self, count: int | None) -> Iterator[tuple[int, float]]:
        """(the iteration from 1, the share of the run that is done) until `count` or the budget is reached."""
        done = 0
        while (count is None or done < count) and self.run.proceed():
            done += 1
            yield done, max(self.run.clock.progress, done / count if count else 0.0)
