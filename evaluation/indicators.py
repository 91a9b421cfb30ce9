"""Measuring fronts on one scale per instance."""

from collections.abc import Sequence
from dataclasses import dataclass

import moocore
import numpy as np

from ..problems.result import Result

REFERENCE = 1.1  # beyond the worst point, so that the ends of a front get credit


def points(result: Result) -> np.ndarray:
    """[solution, objective]"""
    values = [[solution.objectives[name] for name in result.objectives] for solution in result.solutions]
    return np.array(values, np.float64).reshape(-1, len(result.objectives))


@dataclass(frozen=True)
class Scale:
    """Maps each objective's best value in any of the fronts to 0, and its worst to 1."""

    ideal: np.ndarray
    nadir: np.ndarray

    @classmethod
    def of(cls, fronts: Sequence[np.ndarray]) -> "Scale":
        every = np.vstack(fronts)
        if len(every) == 0:
            every = np.zeros((1, every.shape[1]))
        return cls(every.min(axis=0), every.max(axis=0))

    def apply(self, front: np.ndarray) -> np.ndarray:
        """An objective that does not vary is 0 throughout."""
        span = self.nadir - self.ideal
        return (front - self.ideal) / np.where(span > 1e-9 * np.maximum(np.abs(self.ideal), 1), span, np.inf)

    def hypervolume(self, front: np.ndarray) -> float:
        if len(front) == 0:
            return 0.0
        scaled = self.apply(front)
        if scaled.shape[1] == 1:
            return max(REFERENCE - float(scaled.min()), 0.0)
        return float(moocore.hypervolume(scaled, ref=np.full(scaled.shape[1], REFERENCE)))
