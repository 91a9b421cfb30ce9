"""A user's own policy."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np

from ...problems.errors import InputError, unknown

Kind = Literal["dispatch", "operators", "control"]


@dataclass(frozen=True)
class Policy:
    """A function from (observation, mask) to an action, and the kind of environment that it plays.

    A bare function is taken to play Dispatch, so this is needed only for `kind="operators"` and `kind="control"`.
    """

    function: Callable[[np.ndarray, np.ndarray], Any]
    kind: Kind = "dispatch"

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise unknown("kind of policy", self.kind, get_args(Kind))

    def act(self, tables: np.ndarray, explore: np.ndarray, generator: np.random.Generator) -> np.ndarray:
        return np.array([self._choose(table) for table in tables], np.int64)

    def _choose(self, table: np.ndarray) -> int:
        action = self.function(table.copy(), table[:, 0] > 0)
        try:
            if 0 <= operator.index(action) < len(table):
                return operator.index(action)
        except TypeError:
            pass
        raise InputError(f"the policy returned {action!r}, not a whole number from 0 to {len(table) - 1}")
