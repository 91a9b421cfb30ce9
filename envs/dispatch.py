"""The Dispatch environment: an episode builds one schedule, and a row is a possible next decision."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..kernels import Records, bound, inlined, kernel, threaded
from ..kernels.arrays import fill
from ..kernels.atomics import anew
from ..problems.contract import Problem
from ..problems.dispatching import Dispatch, advance, begin, observe
from ..problems.guiding import Decisions
from ..problems.instance import Instance
from ..problems.loading.sources import Size, Source
from ..tools.errors import InputError, ignored, unknown
from ..tools.files.fields import Node
from .building import Accounts, BuildingEpisodes, Weights, open_account, pay
from .episodes import Exchange
from .full import Capacity, FullEpisodes
from .single import TableEnv
from .threads import ThreadPool, Work, WorkQueues, first_piece, new_queues, next_piece
from .vector import TableVectorEnv

MAX_CANDIDATES = 16
OBSERVATIONS = ("shortlist", "full")


def feature_names(problem: Problem) -> tuple[str, ...]:
    return ("real", *problem.features, "progress", *(f"weight_{name}" for name in problem.objectives))


class DispatchEpisodes(BuildingEpisodes):
    uses_threads = True

    def __init__(
        self,
        count: int,
        *,
        problem: str,
        version: int = 0,
        instance: Source | Sequence[Source] | None = None,
        size: Size | None = None,
        objectives: str | Sequence[str] | None = None,
        weights: Weights = None,
        max_candidates: int = MAX_CANDIDATES,
        vector_reward: bool = False,
    ) -> None:
        super().__init__(count, problem, version, instance, size, objectives, weights, vector_reward)
        self.feature_names = feature_names(self.described)
        self._listed = Node(max_candidates, "max_candidates").whole(1, 1_000_000)
        self._allocate(self._listed)
        self._queues, self._own_tables = new_queues(count), self.exchange.tables
        self._is_behind = np.zeros(count, np.bool_)  # whether the exchange's table is from before the last step

    def _begin(self, index: int, instance: Instance, state: Dispatch) -> None:
        self._take_back_tables()
        self._begin_one(index)
        self._is_behind[index] = False

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"observation": "shortlist", "max_candidates": self._listed}

    def _decisions(self, index: int, actions: np.ndarray) -> Decisions:
        describe, state = self.described.decisions, self._begun[index]
        if describe is None:
            raise InputError(
                f"the problem {self.problem} does not say what its rows do: its Problem has no `decisions`"
            )
        columns = describe(self._instances[index], state)
        return columns if len(actions) == state.count else {term: each[actions] for term, each in columns.items()}

    def step(self) -> None:
        self._step_queues(self._queues, 0)

    @cached_property
    def _begin_one(self) -> Callable[[int], None]:
        return bound(_begin, self._begun, self.exchange, self._accounts, then=(0,))

    @cached_property
    def _step_queues(self) -> Work:
        return bound(_step, self._begun, self.exchange, self._accounts, then=(self._queues, 0))

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_begin_one", "_step_queues")}

    def step_all(self, pool: ThreadPool) -> np.ndarray:
        """The tables go straight into the new array. Our own are written again only if they are asked for.

        The array reaches the kernel within the exchange. As an argument it would have a reference count, which the
        threads would fight over.
        """
        self._is_behind.fill(True)
        self.exchange.tables = tables = np.empty_like(self._own_tables)
        pool.run(self._step_queues)
        return tables

    def _take_back_tables(self) -> None:
        """After `step_all` the exchange still has the caller's array, which nothing may write to again."""
        if self.exchange.tables is not self._own_tables:
            self.exchange.tables = self._own_tables

    def observation(self, index: int) -> np.ndarray:
        if self._is_behind[index]:
            self._catch_up(index)
        return self.exchange.tables[index].copy()

    def observations(self, chosen: np.ndarray | None = None) -> np.ndarray:
        for index in self._is_behind.nonzero()[0].tolist():
            self._catch_up(index)
        return super().observations(chosen)

    def _catch_up(self, index: int) -> None:
        self._take_back_tables()
        _observe(self._begun[index], self.exchange, index)
        self._is_behind[index] = False


def new_episodes(
    count: int,
    *,
    problem: str,
    version: int = 0,
    instance: Source | Sequence[Source] | None = None,
    size: Size | None = None,
    objectives: str | Sequence[str] | None = None,
    weights: Weights = None,
    max_candidates: int = MAX_CANDIDATES,
    vector_reward: bool = False,
    observation: str = "shortlist",
    capacity: Capacity | None = None,
) -> BuildingEpisodes:
    if observation not in OBSERVATIONS:
        raise unknown("observation", observation, OBSERVATIONS)
    if observation == "full":
        if max_candidates != MAX_CANDIDATES:
            ignored("max_candidates", "on the full view, which has no shortlist")
        return FullEpisodes(count, problem, version, instance, size, objectives, weights, vector_reward, capacity)
    if capacity is not None:
        ignored("capacity", 'on the shortlist, which suits every size; it is for observation="full"')
    return DispatchEpisodes(
        count,
        problem=problem,
        version=version,
        instance=instance,
        size=size,
        objectives=objectives,
        weights=weights,
        max_candidates=max_candidates,
        vector_reward=vector_reward,
    )


@kernel
def _begin(states: Records[Dispatch], exchange: Exchange, accounts: Accounts, index: int) -> None:
    state = states[index]
    begin(state)
    open_account(state, accounts, index)
    _observe(state, exchange, index)


@threaded
def _step(states: Records[Dispatch], exchange: Exchange, accounts: Accounts, queues: WorkQueues, thread: int) -> None:
    first, stop = first_piece(queues, thread)
    while first < stop:
        _step_some(anew(states), anew(exchange), accounts, first, stop)  # a helper stays here from step to step
        first, stop = next_piece(queues, thread, stop - first)


@inlined
def _step_some(states: Records[Dispatch], exchange: Exchange, accounts: Accounts, first: int, stop: int) -> None:
    for index in range(first, stop):
        if exchange.active[index]:
            state, row = states[index], exchange.actions[index]
            exchange.illegal[index] = row >= state.count
            advance(state, row if row < state.count else 0)
            pay(state, exchange, accounts, index)
            _observe(state, exchange, index)


@kernel
def _observe(state: Dispatch, exchange: Exchange, index: int) -> None:
    table, real = exchange.tables[index], max(state.count, 1)
    observe(state, table)
    for row in range(real, len(table)):
        fill(table[row], 0.0)
    for row in range(len(table)):
        exchange.masks[index, row] = row < real


class DispatchEnv(TableEnv):
    episodes_class = staticmethod(new_episodes)


class DispatchVectorEnv(TableVectorEnv):
    episodes_class = staticmethod(new_episodes)
