"""Judging an agent during training, on episodes that it is never trained on."""

from collections.abc import Callable

import numpy as np

from ..playing.agent import Agent
from .mix import Mix

_SEED = 2**61  # apart from the seeds of training, and from those that users test on


class Validation:
    """Dispatch agents play greedily, against row 0. Operator agents draw their actions, against uniform choice.

    Controllers play against the hand-set search.
    """

    def __init__(self, mix: Mix) -> None:
        self._envs, self._draws = mix, mix.kind == "Operators"
        self.baseline_name = {"Dispatch": "row 0", "Operators": "uniform choice", "Control": "hand-set"}[mix.kind]
        self._idle = np.zeros((mix.count, *(mix.action_space.shape or ())), mix.action_space.dtype)
        self.baseline = self._mean_return(self._baseline)

    def _baseline(self, tables: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        if not self._draws:
            return self._idle[: len(tables)]
        return (tables[..., 0] * (1 + generator.random(tables.shape[:2]))).argmax(axis=1)

    def score(self, agent: Agent) -> float:
        return self._mean_return(
            lambda tables, generator: agent.act(tables, np.full(len(tables), self._draws), generator)
        )

    def _mean_return(self, policy: Callable[[np.ndarray, np.random.Generator], np.ndarray]) -> float:
        generator, tables = np.random.default_rng(0), self._envs.reset(_SEED)
        running, actions, total = np.ones(len(tables), np.bool_), self._idle.copy(), 0.0
        while running.any():
            actions[running] = policy(tables[running], generator)
            tables, rewards, done = self._envs.step(actions, restart=False)
            total += rewards[running].sum()
            running &= ~done
        return float(total / len(tables))
