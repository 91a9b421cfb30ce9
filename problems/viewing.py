"""What a problem provides for the full view: the whole instance and the partial schedule, as plain arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..kernels import Flags, Record, hook
from .dispatching import Dispatch
from .guiding import Decisions
from .instance import Instance

OwnInstance = TypeVar("OwnInstance", bound=Instance)


class Kind(NamedTuple):
    """Of an array's values."""

    name: str
    dtype: type
    least: float
    most: float
    empty: float  # in the padding, and wherever nothing has been decided yet


FLAG = Kind("flag", np.bool_, 0, 1, 0)
INDEX = Kind("index", np.int64, -1, 2**53, -1)
COUNT = Kind("count", np.int64, 0, 2**53, 0)
REAL = Kind("real", np.float32, -1e30, 1e30, 0)


class Array(NamedTuple):
    kind: Kind
    axes: str  # with spaces between them. Each is a size's name, `actions`, or a number
    meaning: str

    def shape(self, sizes: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(int(axis) if axis.isdigit() else sizes[axis] for axis in self.axes.split())


class View(Record):
    """One episode's arrays, padded. A subclass names its own class of `state`, and adds those that change."""

    state: Dispatch
    action_mask: Flags


@dataclass(frozen=True, kw_only=True)
class FullView(Generic[OwnInstance]):
    """The names, shapes and meanings are part of Dispatch-v0, so a change needs a new id."""

    sizes: Mapping[str, Callable[[OwnInstance], Any]]  # what `capacity` pads
    actions: Callable[[Mapping[str, int]], int]  # their number, at those sizes
    given: Mapping[str, Array]  # the instance
    values: Callable[[OwnInstance], Mapping[str, Any]]  # of those, with no padding
    made: Mapping[str, Array]  # the partial schedule. Each is empty at a reset, and is a field of `record`
    record: type[View]
    decisions: Callable[[OwnInstance, Any, np.ndarray], Decisions] | None = None

    def sizes_of(self, instance: OwnInstance) -> dict[str, int]:
        return {name: int(size(instance)) for name, size in self.sizes.items()}


@hook
def show(view: View) -> None:
    """Bring the arrays up to date with the state, as far as `carry_out` has not."""


@hook
def allow(view: View) -> None:
    """Set the legal actions in `action_mask`, which is clear. The schedule is unfinished, so there is one."""


@hook
def carry_out(view: View, action: int) -> None:
    """Take a legal action, by `dispatching.take` or `dispatching.go_on`."""


def by_owner(first: np.ndarray, values: np.ndarray, empty: float = 0) -> np.ndarray:
    """[owner, rank] Values that lie end to end, with owner i's from `first[i]` on, as a row for each owner."""
    counts = first[1:] - first[:-1]
    real = np.arange(counts.max()) < counts[:, None]
    table = np.full(real.shape + values.shape[1:], empty, values.dtype)
    table[real] = values
    return table
