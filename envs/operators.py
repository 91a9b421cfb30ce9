"""The Operators environment: an episode improves a Pareto archive, and a row is an operator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..kernels import Records
from ..metaheuristics.budget import UNLIMITED, Budget
from ..metaheuristics.operator_features import feature_names, observe, review_all
from ..metaheuristics.stepped import SteppedSearch, operate_all, stepped_toolbox
from ..metaheuristics.toolbox import Operators
from ..problems.instance import Instance
from ..problems.loading.sources import Size, Source
from ..tools.files.fields import Node
from .searching import SearchEpisodes
from .single import TableEnv
from .snapshots import Snapshot
from .vector import TableVectorEnv

SLICE = 50  # evaluations in a step


class OperatorsEpisodes(SearchEpisodes[SteppedSearch]):
    kind = "Operators"

    def __init__(
        self,
        count: int,
        *,
        problem: str,
        version: int = 0,
        instance: Source | Sequence[Source] | None = None,
        size: Size | None = None,
        objectives: str | Sequence[str] | None = None,
        evaluations: int = 5000,
        slice: int = SLICE,
        operators: Operators = None,
    ) -> None:
        super().__init__(count, problem, version, instance, size, objectives)
        self._budget = Budget(evaluations=Node(evaluations, "evaluations").whole(10, UNLIMITED))
        self._slice = Node(slice, "slice").whole(1)
        self._tools = stepped_toolbox(self.described, operators)
        self.feature_names, self.operator_names = feature_names(self.described, self._tools), self._tools.names
        self._allocate(len(self._tools.names))
        self._searches = {}
        self._simulators: Any = None
        self._histories: Any = None

    def _new_search(self, index: int, instance: Instance, generator: np.random.Generator) -> SteppedSearch:
        search = SteppedSearch(self._new_run(instance, self._budget, generator), self._tools, self._slice)
        self._enlist(index, search)
        self.exchange.tables[index], self.exchange.masks[index] = 0, search.history.usable
        observe(search.history, self.exchange.tables[index])
        return search

    def _enlist(self, index: int, search: SteppedSearch) -> None:
        """Among those that the kernels step."""
        if self._histories is None:
            self._simulators = Records([search.run.simulator] * self.count)
            self._histories = Records([search.history] * self.count)
        self._simulators[index], self._histories[index] = search.run.simulator, search.history

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"evaluations": self._budget.evaluations, "slice": self._slice}

    def _resume(self, saved: Snapshot, state: SteppedSearch) -> None:
        super()._resume(saved, state)
        self._enlist(0, state)

    def step(self) -> None:
        exchange = self.exchange
        exchange.illegal[:] = ~exchange.masks[np.arange(self.count), exchange.actions]
        np.copyto(exchange.actions, exchange.masks.argmax(axis=1), where=exchange.illegal)
        if not self._tools.own:
            operate_all(self._simulators, self._histories, exchange.actions, exchange.active)
        for index in np.flatnonzero(exchange.active).tolist():
            search = self._searches[index]
            if self._tools.own:
                search.operate(exchange.actions.item(index))
            exchange.rewards[index] = search.take_stock()
            exchange.done[index] = search.history.progress >= 1
        review_all(self._histories, exchange.tables, exchange.active)


class OperatorsEnv(TableEnv):
    episodes_class = OperatorsEpisodes


class OperatorsVectorEnv(TableVectorEnv):
    episodes_class = OperatorsEpisodes
