"""Judging an agent during training, on episodes that it is never trained on, by the environment's own rewards."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...envs.episodes import any_legal
from ..playing.agent import Agent, actor
from .mix import Mix, Teams

_SEED = 2**61  # apart from the seeds of training, and from those that users test on
BASELINES = {"Dispatch": "row 0", "Operators": "uniform choice", "Control": "hand-set"}
Actor = Callable[[Any, np.ndarray, np.ndarray], np.ndarray]  # from observations, masks and temperatures to actions


class Validation:
    """Dispatch agents play greedily, against row 0. Operator agents draw their actions, against uniform choice.

    Controllers play against the hand-set search.
    """

    def __init__(self, mix: Mix) -> None:
        self._mix, self._draws = mix, mix.kind == "Operators"
        self.baseline = self._rules_return() if mix.groups[0].episodes.capacity else self._mean_return(self._baseline)

    def _baseline(self, group: Teams, generator: np.random.Generator) -> Actor:
        if self._draws:
            return lambda seen, masks, _: any_legal(masks, generator)
        return lambda seen, masks, _: np.zeros_like(group.episodes.actions[: len(masks)])

    def _rules_return(self) -> float:
        """The full view has no row 0, so the rule that ranks the shortlist plays beside it."""
        self._mix.begin(_SEED)
        places = (group.episodes.inner(index) for group in self._mix.groups for index in range(group.episodes.count))
        return float(np.mean([episodes.return_of_the_rule(index) for episodes, index in places]))

    def score(self, agent: Agent) -> float:
        return self._mean_return(lambda group, generator: actor(agent, group.episodes.spaces(), generator))

    def _mean_return(self, new_actor: Callable[[Teams, np.random.Generator], Actor]) -> float:
        generator, total = np.random.default_rng(0), 0.0
        self._mix.begin(_SEED)
        playing = [(group, new_actor(group, generator)) for group in self._mix.groups]
        while playing := [(group, act) for group, act in playing if not group.exchange.done.all()]:
            for group, act in playing:
                running, actions = ~group.exchange.done, np.zeros_like(group.episodes.actions)
                seen, masks = group.episodes.observations(running), group.exchange.masks[running]
                actions[running] = act(seen, masks, np.full(len(masks), self._draws))
                group.step(actions, restart=False)
                total += group.exchange.rewards[running].sum()
        return float(total / self._mix.count)
