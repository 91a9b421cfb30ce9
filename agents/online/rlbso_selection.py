"""How RLBSO picks one of its sequence operators. None picks one that has already failed on the same sequence."""

from collections.abc import Sequence
from itertools import compress

import numpy as np

from ...kernels import Flags

_LEAST_SHARE = 0.01  # of all the scores: the chance that is left to an operator which has never succeeded
# Customary values, not tuned.
_EPSILON, _RATE, _DISCOUNT = 0.1, 0.1, 0.9


class Selection:
    """Uniform choice, which learns nothing."""

    def __init__(self, operators: int, warm_up: int, generator: np.random.Generator) -> None:
        self.generator, self.warm_up = generator, warm_up

    def choose(self, untried: Flags) -> int:
        return self._draw(untried)

    def update(self, untried: Flags, operator: int, succeeded: bool) -> None:
        """`untried` is as it was when the operator was chosen."""

    def end_generation(self) -> None:
        self.warm_up -= 1

    def action_values(self, operators: Sequence[str]) -> dict[str, dict[str, float]]:
        """What it has learned, by state and operator."""
        return {}

    def _draw(self, odds: np.ndarray) -> int:
        totals = odds.cumsum()
        return int(totals.searchsorted(self.generator.random() * totals[-1], side="right"))


class Scores(Selection):
    """The paper's Q-table, which has no states: in each generation a score grows by its operator's success ratio."""

    def __init__(self, operators: int, warm_up: int, generator: np.random.Generator) -> None:
        super().__init__(operators, warm_up, generator)
        self.scores, self.uses, self.successes = np.zeros((3, operators))

    def choose(self, untried: Flags) -> int:
        if self.warm_up > 0 or not self.scores.any():
            return self._draw(untried)
        return self._draw(untried * (self.scores + _LEAST_SHARE * self.scores.sum()))

    def update(self, untried: Flags, operator: int, succeeded: bool) -> None:
        self.uses[operator] += 1
        self.successes[operator] += succeeded

    def end_generation(self) -> None:
        super().end_generation()
        self.scores += self.successes / np.maximum(self.uses, 1)  # Eq. 26 and 27
        self.uses[:] = self.successes[:] = 0

    def action_values(self, operators: Sequence[str]) -> dict[str, dict[str, float]]:
        return {"any": dict(zip(operators, self.scores.round(6).tolist(), strict=True))}


class QLearning(Selection):
    """Watkins's rule. A state is the set of operators not yet tried. A success earns 1, and ends the episode."""

    def __init__(self, operators: int, warm_up: int, generator: np.random.Generator) -> None:
        super().__init__(operators, warm_up, generator)
        self.values, self._bits = np.zeros((2**operators, operators)), 2 ** np.arange(operators)

    def choose(self, untried: Flags) -> int:
        if self.warm_up > 0 or self.generator.random() < _EPSILON:
            return self._draw(untried)
        values = np.where(untried, self.values[self._bits @ untried], -np.inf)
        return self._draw(values == values.max())

    def update(self, untried: Flags, operator: int, succeeded: bool) -> None:
        state = self._bits @ untried
        target = 1.0 if succeeded else _DISCOUNT * self.values[state - self._bits[operator]].max()
        self.values[state, operator] += _RATE * (target - self.values[state, operator])

    def action_values(self, operators: Sequence[str]) -> dict[str, dict[str, float]]:
        table = {}
        for state in range(len(self.values) - 1, 0, -1):
            entries = zip(operators, self.values[state].round(6).tolist(), strict=True)
            untried = dict(compress(entries, state & self._bits))
            table[f"failed: {', '.join(name for name in operators if name not in untried) or 'none'}"] = untried
        return table


SELECTIONS: dict[str, type[Selection]] = {"scores": Scores, "uniform": Selection, "q-learning": QLearning}
