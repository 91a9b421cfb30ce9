"""Judging an agent during training, on episodes that it is never trained on."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np

from ..problems.registry import env_ids
from .agent import Agent
from .settings import Settings

_SEED = 2**61  # apart from the seeds of training, and from those that users test on


class Validation:
    """Dispatch agents play greedily, against row 0. Operator agents draw their actions, against uniform choice."""

    def __init__(self, env_id: str, settings: Settings) -> None:
        self._envs: Any = gymnasium.make_vec(env_id, settings.validation, **settings.env)
        self._draws = env_ids()[env_id][1] == "Operators"
        self.baseline_name = "uniform choice" if self._draws else "row 0"
        self.baseline = self._mean_return(self._baseline)

    def _baseline(self, tables: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        return (tables[..., 0] * (1 + self._draws * generator.random(tables.shape[:2]))).argmax(axis=1)

    def score(self, agent: Agent) -> float:
        explore = np.full(self._envs.num_envs, self._draws)
        return self._mean_return(lambda tables, generator: agent.act(tables, explore, generator))

    def _mean_return(self, policy: Callable[[np.ndarray, np.random.Generator], np.ndarray]) -> float:
        generator = np.random.default_rng(0)
        tables = self._envs.reset(seed=_SEED)[0]
        running, total = np.ones(len(tables), np.bool_), 0.0
        while running.any():
            tables, rewards, done, _, _ = self._envs.step(policy(tables, generator))
            total += rewards[running].sum()
            running &= ~done
        return float(total / len(tables))
