"""Solvers that choose operators for the stepped search, learning as they go or not at all."""

from collections.abc import Callable, Hashable
from functools import partial
from typing import Annotated

import numpy as np

from ...metaheuristics.operator_features import feature_names
from ...metaheuristics.run import Run
from ...metaheuristics.selecting import Fixed, Slice, drive
from ...metaheuristics.stepped import stepped_toolbox
from ...metaheuristics.toolbox import Operators
from ...tools.parameters import Between, Count, Rate
from ..playing.own_code import callable_of
from ..playing.states import Namer, aims, own_states
from .q_table import QTable, RelativeRewards

State = Callable[[np.ndarray], Hashable] | str | None  # a user's function of the observation, or its name
# These were tuned by hand, on generated instances.
_TEMPERATURE = 0.02  # as a share of the best value
_SHARED = 0.5  # of the learning rate, for the states that a step was not in


class SlidingWindowUcb:
    """UCB on the last `window` steps (Garivier and Moulines 2011).

    Gains shrink by orders of magnitude as a search goes on, so mean gains are taken over the best of them.
    """

    def __init__(self, operators: int, window: int, exploration: float, generator: np.random.Generator) -> None:
        self.operators, self.exploration, self.generator = operators, exploration, generator
        self.used, self.gains = np.full(window, operators), np.zeros(window)
        self.steps = 0

    def choose(self, table: np.ndarray) -> int:
        uses = np.bincount(self.used, minlength=self.operators + 1)[:-1] + 1e-12
        means = np.bincount(self.used, self.gains, self.operators + 1)[:-1] / uses
        bonus = np.sqrt(2 * np.log(min(self.steps, len(self.used)) + 2) / uses)
        bounds = means / (means.max() or 1) + self.exploration * bonus + 1e-6 * self.generator.random(self.operators)
        return int(np.where(table[:, 0] > 0, bounds, -np.inf).argmax())

    def update(self, operator: int, gain: float, table: np.ndarray) -> None:
        place = self.steps % len(self.used)
        self.used[place], self.gains[place] = operator, max(gain, 0.0)
        self.steps += 1


class OnlineQ:
    """Q-learning within one run, which has only about a hundred steps to learn from.

    Every value starts high, so each operator gets its turn, and one that has just failed gives way to the others. What
    a step teaches holds in part for the other states too.
    """

    def __init__(
        self, table: QTable, states_of: Namer, epsilon: float, rate: float, generator: np.random.Generator
    ) -> None:
        self.table, self.epsilon, self.rate, self.generator = table, epsilon, rate, generator
        self._states_of, self._relative, self._line = states_of, RelativeRewards(1), -1

    def choose(self, table: np.ndarray) -> int:
        if self._line < 0:
            self._line = self.table.lines(self._states_of(table[None])).item()
        values, is_real, noise = self.table.values[self._line], table[:, 0] > 0, self.generator.gumbel(size=len(table))
        if self.generator.random() >= self.epsilon:
            noise += values / (_TEMPERATURE * np.abs(values[is_real]).max() + 1e-300)
        return int(np.where(is_real, noise, -np.inf).argmax())

    def update(self, operator: int, gain: float, table: np.ndarray) -> None:
        after, goes_on = self.table.lines(self._states_of(table[None])), np.zeros(1, np.bool_)
        reward = self._relative(np.array([max(gain, 0.0)]), goes_on)
        target = self.table.targets(reward, after, table[None, :, 0] > 0, goes_on)
        rates = np.full(len(self.table.values), _SHARED * self.rate)
        rates[self._line], self._line = self.rate, after.item()
        self.table.values[:, operator] += rates * (target - self.table.values[:, operator])


def uniform(run: Run, *, slice: Slice = None, operators: Operators = None) -> None:
    def draw(table: np.ndarray) -> int:
        return int((table[:, 0] * (1 + run.generator.random(len(table)))).argmax())

    drive(run, stepped_toolbox(run.problem, operators), Fixed(draw), slice)


def ucb(
    run: Run,
    *,
    window: Count = 100,
    exploration: Annotated[float, Between(1e-3, 100)] = 0.3,
    slice: Slice = None,
    operators: Operators = None,
) -> None:
    tools = stepped_toolbox(run.problem, operators)
    drive(run, tools, SlidingWindowUcb(len(tools.names), window, exploration, run.generator), slice)


def q_learning(
    run: Run,
    *,
    epsilon: Rate = 0.0,
    discount: Rate = 0.0,
    rate: Rate = 0.2,
    state: State = None,
    slice: Slice = None,
    operators: Operators = None,
) -> None:
    tools = stepped_toolbox(run.problem, operators)
    table = QTable(len(tools.names), discount, first_value=1 / max(1 - discount, 0.01))
    states_of: Namer = partial(aims, feature_names(run.problem, tools))
    if state is not None:
        states_of = partial(own_states, callable_of(state, "state"))
    try:
        drive(run, tools, OnlineQ(table, states_of, epsilon, rate, run.generator), slice)
    finally:  # also on Ctrl-C
        run.action_values = table.as_dictionary(tools.names)
