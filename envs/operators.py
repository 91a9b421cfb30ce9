"""The Operators environment: an episode improves a Pareto archive, and a row is an operator."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..metaheuristics.budget import UNLIMITED, Budget
from ..metaheuristics.course import feature_names, observe, review_all
from ..metaheuristics.run import Run, tidy
from ..metaheuristics.stepped import SteppedSearch, operate_all
from ..problems.errors import unknown
from ..problems.files.fields import Node
from ..problems.files.loading import Size, Source
from ..problems.files.result import Result, Row
from ..problems.instance import Instance
from ..problems.jit import Records
from ..problems.registry import get_problem
from .episodes import Episodes
from .single import TableEnv
from .vector import TableVectorEnv


class OperatorsEpisodes(Episodes):
    def __init__(
        self,
        count: int,
        *,
        problem: str,
        instance: Source | Sequence[Source] | None = None,
        size: Size | None = None,
        objectives: str | Sequence[str] | None = None,
        evaluations: int = 5000,
        slice: int = 50,
    ) -> None:
        super().__init__(count, problem, instance, size, objectives)
        self._budget = Budget(evaluations=Node(evaluations, "evaluations").whole(10, UNLIMITED))
        self._slice = Node(slice, "slice").whole(1)
        self.feature_names = feature_names(get_problem(problem))
        self._allocate(len(get_problem(problem).stepped_operators))
        self._searches: dict[int, SteppedSearch] = {}
        self._simulators: Any = None
        self._courses: Any = None

    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        for name in options:
            raise unknown("reset option", name, ["instance"])
        search = self._searches[index] = SteppedSearch(
            Run(instance, self.objectives, self._budget, generator), self._slice
        )
        if self._courses is None:
            self._simulators = Records([search.run.simulator] * self.count)
            self._courses = Records([search.course] * self.count)
        self._simulators[index], self._courses[index] = search.run.simulator, search.course
        self.exchange.tables[index], self.exchange.masks[index] = 0, search.course.usable
        observe(search.course, self.exchange.tables[index])

    def step(self) -> None:
        exchange = self.exchange
        exchange.illegal[:] = ~exchange.masks[np.arange(self.count), exchange.actions]
        exchange.actions[exchange.illegal] = 0
        operate_all(self._simulators, self._courses, exchange.actions, exchange.active)
        for index in np.flatnonzero(exchange.active).tolist():
            search = self._searches[index]
            exchange.rewards[index] = search.take_stock()
            exchange.done[index] = search.course.progress >= 1
        review_all(self._courses, exchange.tables, exchange.active)

    def state(self, index: int) -> SteppedSearch:
        self.instance(index)
        return self._searches[index]

    def outcome(self, index: int) -> dict[str, Any]:
        search = self._searches[index]
        archive = search.run.archive
        best = tidy(self.objectives, archive.points[: archive.count].min(axis=0))
        return {"objectives": best, "feasible": archive.violation == 0, "hypervolume": max(search.quality, 0.0)}

    def _findings(self, index: int) -> Run:
        return self.state(index).run

    def _result(self, instance: Instance, findings: Run) -> Result:
        result = findings.result("operators")
        result.seconds = None
        return result

    def preview(self, index: int) -> tuple[list[Row], dict[str, float]]:
        archive = self.state(index).run.archive
        member = int(archive.points[: archive.count, 0].argmin())
        schedule = get_problem(self.problem).rows(self.instance(index), archive.member(member))
        return schedule, tidy(self.objectives, archive.points[member])


class OperatorsEnv(TableEnv):
    episodes_class = OperatorsEpisodes


class OperatorsVectorEnv(TableVectorEnv):
    episodes_class = OperatorsEpisodes
