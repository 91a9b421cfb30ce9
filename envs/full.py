"""The full view of a Dispatch environment: the whole instance and the partial schedule, and every decision."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from ..kernels import Records, kernel
from ..kernels.arrays import fill, highest
from ..kernels.memory import writable
from ..problems.contract import Problem
from ..problems.dispatching import Dispatch, begin
from ..problems.guiding import Decisions
from ..problems.instance import Instance
from ..problems.loading.sources import Size, Source
from ..problems.viewing import COUNT, FLAG, REAL, Array, FullView, View, allow, carry_out, show
from ..tools.errors import InputError, require_known
from ..tools.files.fields import Node
from .building import Accounts, BuildingEpisodes, Weights, open_account, pay
from .episodes import Exchange
from .snapshots import Snapshot
from .spaces import Discrete

Capacity = Mapping[str, int]
MAX_BYTES = 2**31  # of all the environments' observations


def full_view(problem: Problem) -> FullView:
    if problem.full_view is None:
        raise InputError(f'observation: the problem {problem.name} has no "full" view')
    return problem.full_view


def declared(problem: Problem) -> dict[str, Array]:
    """All the arrays of an observation."""
    view = full_view(problem)
    return {
        "sizes": Array(COUNT, str(len(view.sizes)), f"The instance's own {_listing(view.sizes)}, without the padding"),
        **view.given,
        **view.made,
        "weights": Array(REAL, str(len(problem.objectives)), f"The weight of {_listing(problem.objectives)}"),
        "action_mask": Array(FLAG, "actions", "Whether the action is legal"),
    }


def _listing(names: Any) -> str:
    *most, last = (f"`{name}`" for name in names)
    return f"{', '.join(most)} and {last}" if most else last


def checked_capacity(view: FullView, capacity: Any) -> dict[str, int]:
    """The sizes that the user gave, which need not be all."""
    names = [*view.sizes, *view.windows]
    if capacity is not None and not isinstance(capacity, Mapping):
        raise Node(capacity, "capacity").expected(f"a dictionary with any of {', '.join(names)}")
    require_known("size in capacity", capacity or {}, names)
    return {name: node.whole(1) for name, node in Node(capacity or {}, "capacity").members().items()}


def _axes(problem: Problem, capacity: Capacity) -> dict[str, int]:
    return {**capacity, "actions": full_view(problem).actions(capacity)}


def observation_bytes(problem: Problem, capacity: Capacity) -> int:
    sizes = _axes(problem, capacity)
    return sum(math.prod(each.shape(sizes)) * np.dtype(each.kind.dtype).itemsize for each in declared(problem).values())


def blank_arrays(problem: Problem, capacity: Capacity, count: int) -> dict[str, np.ndarray]:
    """Of so many observations."""
    if (needed := count * observation_bytes(problem, capacity)) > MAX_BYTES:
        raise InputError(
            f"{count:,} full views at the capacity {capacity} take {needed / 2**30:,.1f} GB, "
            f"which is over the limit of {MAX_BYTES // 2**30} GB"
        )
    sizes = _axes(problem, capacity)
    return {name: np.zeros((count, *each.shape(sizes)), each.kind.dtype) for name, each in declared(problem).items()}


def full_spaces(problem: Problem, capacity: Capacity) -> tuple[spaces.Space, spaces.Space]:
    """Of the observations and the actions."""
    sizes = _axes(problem, capacity)
    boxes = [
        (name, spaces.Box(each.kind.least, each.kind.most, each.shape(sizes), each.kind.dtype))
        for name, each in declared(problem).items()
    ]
    return spaces.Dict(boxes), Discrete(sizes["actions"])


class FullEpisodes(BuildingEpisodes):
    feature_names = ()
    capacity: dict[str, int]

    def __init__(
        self,
        count: int,
        problem: str,
        version: int,
        instance: Source | Sequence[Source] | None,
        size: Size | None,
        objectives: str | Sequence[str] | None,
        weights: Weights,
        vector_reward: bool,
        capacity: Capacity | None,
    ) -> None:
        super().__init__(count, problem, version, instance, size, objectives, weights, vector_reward)
        described = self.described
        given = checked_capacity(self._view, capacity)
        self._surveyed = {} if given.keys() >= self._view.sizes.keys() else self._survey(given)
        self.capacity = self._view.capacity(self._surveyed | given, given)
        for each in self.pool:
            self._require_room(each)
        arrays = blank_arrays(described, self.capacity, count)
        self._allocate(self._view.actions(self.capacity))
        self._arrays = arrays | {"action_mask": self.exchange.masks}
        self._views: Records[View] | None = None
        self._slice()

    @property
    def _view(self) -> FullView:
        return full_view(self.described)

    def _survey(self, given: Capacity) -> dict[str, int]:
        """The largest of each size that is not given."""
        found = list(map(self._view.sizes_of, self.survey()))
        return {name: max(each[name] for each in found) for name in self._view.sizes if name not in given}

    def next_instance(self, generator: np.random.Generator) -> Instance:
        """The rare one that is larger than all of the survey's is passed over, or a long run would end on it."""
        while True:
            instance = super().next_instance(generator)
            if self.pool or all(self._view.sizes[name](instance) <= most for name, most in self._surveyed.items()):
                return instance

    def _require_room(self, instance: Instance) -> None:
        sizes = self._view.sizes_of(instance)
        if too_large := [name for name in sizes if sizes[name] > self.capacity[name]]:
            name = too_large[0]
            needed = self._view.capacity(sizes, self.capacity)
            raise InputError(
                f"{instance.name}: has {sizes[name]} {name}, above the capacity of {self.capacity[name]}; "
                f"it fits capacity={needed}"
            )

    def _slice(self) -> None:
        self._own = [{name: array[index] for name, array in self._arrays.items()} for index in range(self.count)]

    def __getstate__(self) -> dict[str, Any]:
        """The slices of the arrays would come back as copies of their own, so they are made again."""
        return {name: value for name, value in vars(self).items() if name not in ("_own", "_views")}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._arrays = {name: writable(array) for name, array in self._arrays.items()}
        self._arrays["action_mask"], self._views = self.exchange.masks, None
        self._slice()
        for index in self._instances:
            self._open_view(index, self.state(index))

    def spaces(self) -> tuple[spaces.Space, spaces.Space]:
        return full_spaces(self.described, self.capacity)

    def observation(self, index: int) -> dict[str, np.ndarray]:
        return {name: array.copy() for name, array in self._own[index].items()}

    def observations(self, chosen: np.ndarray | None = None) -> dict[str, np.ndarray]:
        return {name: array.copy() if chosen is None else array[chosen] for name, array in self._arrays.items()}

    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        if self._instances.get(index) is not instance:
            self._require_room(instance)
        super()._start(index, instance, generator, options)

    def _begin(self, index: int, instance: Instance, state: Dispatch) -> None:
        view, arrays = self._view, self._own[index]
        if self._instances.get(index) is not instance:
            self._show_instance(index, instance)
            self._open_view(index, state)
        for name, each in view.made.items():
            arrays[name].fill(each.kind.empty)
        arrays["weights"][:] = state.weights
        _begin(self._opened[index], self._accounts, index)

    def _show_instance(self, index: int, instance: Instance) -> None:
        view, arrays = self._view, self._own[index]
        arrays["sizes"][:] = list(view.sizes_of(instance).values())
        for name, values in view.values(instance).items():
            arrays[name].fill(view.given[name].kind.empty)
            arrays[name][tuple(map(slice, np.shape(values)))] = values

    def _open_view(self, index: int, state: Dispatch) -> None:
        arrays = self._own[index]
        view = self._view.record(state=state, **{name: arrays[name] for name in ("action_mask", *self._view.made)})
        self._views = self._views or Records([view] * self.count)
        self._views[index] = view

    @property
    def _opened(self) -> Records[View]:
        assert self._views is not None  # a step before a reset is refused earlier
        return self._views

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"observation": "full", "capacity": dict(self.capacity)}

    def _changing(self) -> list[np.ndarray]:
        return [*super()._changing(), *(self._arrays[name] for name in ("weights", *self._view.made))]

    def _resume(self, saved: Snapshot, state: Dispatch) -> None:
        super()._resume(saved, state)
        if self._instances.get(0) is not saved.instance:
            self._show_instance(0, saved.instance)
            self._open_view(0, state)

    def decisions(self, index: int) -> list[dict[str, Any]]:
        """The legal actions are not numbered from 0, so each says which it is."""
        actions = self.exchange.masks[index].nonzero()[0].tolist()
        return [{"action": actions[row], **decision} for row, decision in enumerate(super().decisions(index))]

    def _decisions(self, index: int, actions: np.ndarray) -> Decisions:
        describe = self._view.decisions
        if describe is None:
            raise InputError(
                f"the problem {self.problem} does not say what its actions do: its FullView has no `decisions`"
            )
        return describe(self._instances[index], self._opened[index], actions)

    def step(self) -> None:
        _step(self._opened, self.exchange, self._accounts)


@kernel
def _begin(view: View, accounts: Accounts, index: int) -> None:
    begin(view.state)
    open_account(view.state, accounts, index)
    observe_view(view)


@kernel
def _step(views: Records[View], exchange: Exchange, accounts: Accounts) -> None:
    for index in range(len(views)):
        if exchange.active[index]:
            view, action = views[index], exchange.actions[index]
            exchange.illegal[index] = not view.action_mask[action]
            carry_out(view, highest(view.action_mask) if exchange.illegal[index] else action)
            pay(view.state, exchange, accounts, index)
            observe_view(view)


@kernel
def observe_view(view: View) -> None:
    """Action 0 stays legal after the last step, so that a masked softmax never meets none."""
    show(view)
    fill(view.action_mask, False)
    if view.state.count:
        allow(view)
    else:
        view.action_mask[0] = True
