"""What the Operators and the Control environments share: an episode is a search that fills an archive."""

import copy
from abc import abstractmethod
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from ..metaheuristics.budget import Budget, Clock
from ..metaheuristics.hypervolume import QualityTracker
from ..metaheuristics.run import Run, tidy
from ..problems.instance import Instance
from ..problems.result import Result, Row
from ..tools.errors import require_known
from .episodes import Episodes
from .snapshots import Snapshot


class Searching(Protocol):
    run: Run
    tracker: QualityTracker


OwnSearch = TypeVar("OwnSearch", bound=Searching)


class SearchEpisodes(Episodes, Generic[OwnSearch]):
    _searches: dict[int, OwnSearch]
    lent_run: Run | None = None  # a solver's, which the only episode then searches in, on that run's budget

    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        require_known("reset option", options, ["instance"])
        self._searches[index] = self._new_search(index, instance, generator)

    @abstractmethod
    def _new_search(self, index: int, instance: Instance, generator: np.random.Generator) -> OwnSearch:
        """Also write its table and mask."""

    def _new_run(self, instance: Instance, budget: Budget | Clock, generator: np.random.Generator) -> Run:
        run: Run = self.lent_run or Run(instance, self.objectives, budget, generator)
        run.env_version = self.version
        return run

    def state(self, index: int) -> OwnSearch:
        self.instance(index)
        return self._searches[index]

    def outcome(self, index: int) -> dict[str, Any]:
        search = self._searches[index]
        archive = search.run.archive
        best = tidy(self.objectives, archive.points[: archive.count].min(axis=0))
        return {"objectives": best, "feasible": archive.violation == 0, "hypervolume": max(search.tracker.quality, 0.0)}

    def _findings(self, index: int) -> Run:
        return self.state(index).run

    def _result(self, instance: Instance, findings: Run) -> Result:
        result = findings.result(self.kind.lower())
        result.seconds = None
        return result

    def _settings(self) -> dict[str, Any]:
        return super()._settings() | {"operators": self.operator_names}

    def _saved_state(self) -> OwnSearch:
        return _copied(self._searches[0])

    def _fitting_state(self, saved: Snapshot) -> OwnSearch:
        return _copied(saved.state)

    def _resume(self, saved: Snapshot, state: OwnSearch) -> None:
        self._searches[0] = state

    def preview(self, index: int) -> tuple[list[Row], dict[str, float]]:
        archive = self.state(index).run.archive
        member = int(archive.points[: archive.count, 0].argmin())
        schedule = self.described.rows(self.instance(index), archive.member(member))
        return schedule, tidy(self.objectives, archive.points[member])


def _copied(search: OwnSearch) -> OwnSearch:
    """All but the instance, which nothing changes."""
    return copy.deepcopy(search, {id(search.run.instance): search.run.instance})
