"""The Control environment: an episode is one annealing, and an action steers its next stretch."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces

from ..metaheuristics.annealing import Dials
from ..metaheuristics.budget import WorkClock
from ..metaheuristics.control import ControlledSearch, checked_action
from ..metaheuristics.control_features import feature_names
from ..metaheuristics.toolbox import Operators, toolbox
from ..problems.instance import Instance
from ..problems.loading.sources import Size, Source
from ..tools.errors import InputError
from ..tools.files.fields import Node
from .searching import SearchEpisodes
from .single import TableEnv
from .vector import TableVectorEnv


class ControlEpisodes(SearchEpisodes[ControlledSearch]):
    kind = "Control"

    def __init__(
        self,
        count: int,
        *,
        problem: str,
        version: int = 0,
        instance: Source | Sequence[Source] | None = None,
        size: Size | None = None,
        objectives: str | Sequence[str] | None = None,
        work: int = 50_000,
        operators: Operators = None,
    ) -> None:
        super().__init__(count, problem, version, instance, size, objectives)
        self._work = Node(work, "work").whole(1)
        self._tools = toolbox(self.described, operators)
        self.feature_names, self.operator_names = feature_names(self.described, self._tools), self._tools.names
        self._allocate(len(self._tools.names))
        self._actions = np.zeros((count, self._rows + len(Dials())))
        self._searches = {}

    def spaces(self) -> tuple[spaces.Space, spaces.Space]:
        return super().spaces()[0], spaces.Box(-1.0, 1.0, self._actions.shape[1:], np.float32)

    @property
    def actions(self) -> np.ndarray:
        return self._actions

    def take(self, action: Any, strict: bool) -> None:
        self._set(checked_action(action, self._actions.shape[1:], "action")[None], strict)

    def take_all(self, actions: Any, strict: bool) -> None:
        self._set(checked_action(actions, self._actions.shape, "actions"), strict)

    def _set(self, actions: np.ndarray, strict: bool) -> None:
        outside = np.abs(actions).max(axis=1) > 1
        if strict and (outside := outside & self.exchange.active).any():
            place = f"environment {outside.argmax()}: " if self.count > 1 else ""
            raise InputError(f"{place}the action {actions[outside.argmax()].tolist()} is not within -1 and 1")
        self._actions[:], self.exchange.illegal[:] = actions.clip(-1, 1), outside

    def random_actions(self, generator: np.random.Generator) -> np.ndarray:
        """Near the hand-set search, since most of the box is far from any sensible one."""
        return generator.uniform(-0.3, 0.3, self._actions.shape)

    def _new_search(self, index: int, instance: Instance, generator: np.random.Generator) -> ControlledSearch:
        """It has a generator of its own, so that the next instance does not depend on how this search goes."""
        own = np.random.default_rng(generator.bit_generator.random_raw())
        search = ControlledSearch(self._new_run(instance, WorkClock(self._work), own), self._tools)
        self.exchange.tables[index], self.exchange.masks[index] = search.table, search.table[:, 0] > 0
        return search

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"work": self._work}

    def step(self) -> None:
        exchange = self.exchange
        for index in np.flatnonzero(exchange.active).tolist():
            search = self._searches[index]
            search.step(self._actions[index])
            exchange.tables[index], exchange.done[index] = search.table, search.is_over
            exchange.rewards[index] = search.tracker.gain()


class ControlEnv(TableEnv):
    episodes_class = ControlEpisodes


class ControlVectorEnv(TableVectorEnv):
    episodes_class = ControlEpisodes
