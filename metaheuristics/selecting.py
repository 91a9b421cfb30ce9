"""Running the stepped search to the end of a budget, with something that selects each step's operator."""

from collections.abc import Callable
from typing import Annotated, Protocol

import numpy as np

from ..tools.parameters import Between
from .operator_features import feature_names, observe
from .run import Run
from .stepped import SteppedSearch
from .toolbox import Toolbox

Slice = Annotated[int, Between(1, 10**9)] | None


class Selector(Protocol):
    def choose(self, table: np.ndarray) -> int: ...

    def update(self, operator: int, gain: float, table: np.ndarray) -> None: ...


def slice_for(run: Run, slice: int | None) -> int:
    """By default a budget is cut into 100 slices, of 10 to 500 evaluations each."""
    return slice or int(np.clip((run.clock.budget.evaluations or np.inf) / 100, 10, 500))


def drive(run: Run, tools: Toolbox, selector: Selector, slice: int | None) -> None:
    search = SteppedSearch(run, tools, slice_for(run, slice))
    usable, meter, names = search.history.usable, run.clock.meter, tools.names
    table = np.zeros((len(usable), len(feature_names(run.problem, tools))), np.float32)
    observe(search.history, table)
    while run.proceed():
        operator = selector.choose(table)
        operator, before = operator if usable[operator] else int(usable.argmax()), meter.spent
        selector.update(operator, search.step(operator, table), table)
        run.count_use(names[operator], meter.spent - before)


class Fixed:
    """A selector that learns nothing."""

    def __init__(self, policy: Callable[[np.ndarray], int]) -> None:
        self._policy = policy

    def choose(self, table: np.ndarray) -> int:
        return self._policy(table)

    def update(self, operator: int, gain: float, table: np.ndarray) -> None:
        pass
