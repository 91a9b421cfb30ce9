"""What a problem provides for the full view: the whole instance and the partial schedule, as plain arrays."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..kernels import Flags, Record, hook, inlined
from .dispatching import Dispatch, take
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
    """One array of the full view's observation.

    Attributes:
        kind: `FLAG`, `INDEX`, `COUNT` or `REAL`, which decides its type and what its padding holds.
        axes: Its axes, with spaces between them. Each is a size's name, `actions`, or a number.
        meaning: What it holds, in a few words.
    """

    kind: Kind
    axes: str
    meaning: str

    def shape(self, sizes: Mapping[str, int]) -> tuple[int, ...]:
        return tuple(int(axis) if axis.isdigit() else sizes[axis] for axis in self.axes.split())


class View(Record):
    """The arrays of one episode's full view that change, padded to the capacity.

    A subclass names its own class of `state`, and adds a field for each array of `FullView.made`, and no other.

    Attributes:
        state: The schedule in the making.
        action_mask: Whether each action is legal.
    """

    state: Dispatch
    action_mask: Flags


class Edges(NamedTuple):
    """How a full view gives its disjunctive graph."""

    reads: tuple[str, ...]  # the arrays that `edges` takes, by name
    edges: Callable[..., list[np.ndarray]]  # for each type of edge: [(source, target), edge]


@dataclass(frozen=True, kw_only=True)
class FullView(Generic[OwnInstance]):
    """What the full view of a problem shows, and how its actions are numbered.

    The names, shapes and meanings are part of the environment, so a change needs a new version of it.

    Attributes:
        sizes: By name, the functions that measure an instance. These are the sizes that `capacity` pads.
        windows: Optional. Further sizes of `capacity`, for arrays that show only so many things at a time. Each comes
            with a function that gives its default, from a dictionary of the padded `sizes`.
        actions: Gives the number of actions, from a dictionary of the padded sizes.
        given: By name, the arrays that show the instance.
        values: Gives those arrays' values for an instance, by name and with no padding.
        made: By name, the arrays that show the partial schedule. Each is emptied at a reset.
        record: The subclass of `View` that holds the arrays of `made`.
        decisions: Optional. Given an instance, a view and an array of legal actions, it says what those would do, in
            the terms of `Problem.decisions`.
        graph: Optional. What `disjunctive_graph` makes of an observation.
    """

    sizes: Mapping[str, Callable[[OwnInstance], Any]]
    windows: Mapping[str, Callable[[Mapping[str, int]], int]] = field(default_factory=dict)
    actions: Callable[[Mapping[str, int]], int]
    given: Mapping[str, Array]
    values: Callable[[OwnInstance], Mapping[str, Any]]
    made: Mapping[str, Array]
    record: type[View]
    decisions: Callable[[OwnInstance, Any, np.ndarray], Decisions] | None = None
    graph: Edges | None = None

    def sizes_of(self, instance: OwnInstance) -> dict[str, int]:
        return {name: int(size(instance)) for name, size in self.sizes.items()}

    def capacity(self, sizes: Mapping[str, int], wanted: Mapping[str, int] | None) -> dict[str, int]:
        """The wanted capacity, with each of these sizes where it is larger or not given, and the default windows."""
        wanted = wanted or {}
        padded = {name: max(sizes[name], wanted.get(name, 0)) for name in self.sizes}
        return padded | {name: wanted.get(name) or usual(padded) for name, usual in self.windows.items()}


@hook
def show(view: View) -> None:
    """The hook that brings the arrays up to date with the state, as far as `carry_out` has not.

    Args:
        view: The episode's arrays, after a reset or a step.
    """


@hook
def allow(view: View) -> None:
    """The hook that sets the legal actions in `action_mask`. The schedule is unfinished, so there must be one.

    Args:
        view: The episode's arrays, with the mask cleared.
    """


@hook
def carry_out(view: View, action: int) -> None:
    """The hook that takes an action, by calling `apply_decision` once.

    Args:
        view: The episode's arrays.
        action: A legal action.
    """


@inlined
def apply_decision(view: View, first: int, second: int, third: int) -> None:
    """Pass a decision to the hook `decide`, whether or not it is on the shortlist, and update the estimates.

    Args:
        view: The episode's arrays.
        first: The first of the three numbers that say what the decision is, as `nominate` would be given them.
        second: The second.
        third: The third.
    """
    take(view.state, first, second, third)


def by_owner(first: np.ndarray, values: np.ndarray, empty: float = 0) -> np.ndarray:
    """[owner, rank] Values that lie end to end, with owner i's from `first[i]` on, as a row for each owner."""
    counts = first[1:] - first[:-1]
    real = np.arange(counts.max()) < counts[:, None]
    table = np.full(real.shape + values.shape[1:], empty, values.dtype)
    table[real] = values
    return table


def resource_edges(
    order: np.ndarray, resource: np.ndarray, usable: np.ndarray, is_ordered: np.ndarray
) -> list[np.ndarray]:
    """The settled and the open edges of a disjunctive graph, for one kind of resource.

    `order` and `resource` are by node, and are -1 until it is placed. `usable` is [node, resource], for the nodes that
    are not. `is_ordered` is [node, node], for the pairs whose order is settled by precedence.
    """
    placed = np.flatnonzero(resource >= 0)
    placed = placed[np.lexsort((order[placed], resource[placed]))]  # resource by resource, in order
    is_last = np.diff(resource[placed], append=-1) != 0
    lasts, followers = usable[:, resource[placed[is_last]]].T.nonzero()
    shares = usable.astype(np.float32) @ usable.T.astype(np.float32) > 0
    return [
        np.hstack([[placed[~is_last], placed[1:][~is_last[:-1]]], [placed[is_last][lasts], followers]]),
        np.stack((shares & ~is_ordered).nonzero()),
    ]
