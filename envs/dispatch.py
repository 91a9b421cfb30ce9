"""The Dispatch environment: an episode builds one schedule, and a row is a possible next decision."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded

from ..metaheuristics.budget import Budget
from ..metaheuristics.run import Run, tidy
from ..problems.contract import Problem
from ..problems.dispatching import Dispatch, advance, begin, observe
from ..problems.errors import InputError, unknown
from ..problems.files.fields import Node
from ..problems.files.loading import Size, Source
from ..problems.files.result import Result, Row
from ..problems.instance import Instance
from ..problems.jit import Reals2, Records, kernel
from ..problems.jit.arrays import fill
from ..problems.registry import get_problem
from .episodes import Episodes, Exchange
from .single import TableEnv
from .vector import TableVectorEnv

Weights = str | Sequence[float] | Mapping[str, float] | None
MAX_CANDIDATES = 16
_MOST_SPARES = 1000
_LOPSIDED = 0.5  # Dirichlet's parameter. Below 1, random weights often lie near the ends of the front


def feature_names(problem: Problem) -> tuple[str, ...]:
    return ("real", *problem.features, "progress", *(f"weight_{name}" for name in problem.objectives))


class DispatchEpisodes(Episodes):
    def __init__(
        self,
        count: int,
        *,
        problem: str,
        instance: Source | Sequence[Source] | None = None,
        size: Size | None = None,
        objectives: str | Sequence[str] | None = None,
        weights: Weights = None,
        max_candidates: int = MAX_CANDIDATES,
        vector_reward: bool = False,
    ) -> None:
        super().__init__(count, problem, instance, size, objectives)
        described = get_problem(problem)
        self.feature_names = feature_names(described)
        self.vector_reward = bool(vector_reward)
        self._chosen = described.positions(self.objectives)
        self._weights = self._parse_weights(weights)
        self._allocate(Node(max_candidates, "max_candidates").whole(1, 1_000_000))
        self._falls = np.zeros((count, len(described.objectives)))
        self._states: Records[Dispatch] | None = None
        self._spares: dict[str, tuple[Instance, Dispatch]] = {}

    def _parse_weights(self, weights: Weights) -> np.ndarray | None:
        """[chosen objective] summing to 1, or None for random ones."""
        if isinstance(weights, str):
            if weights != "random":
                raise Node(weights, "weights").expected('"random", a list or a dictionary')
            return None
        if isinstance(weights, Mapping):
            for name in weights.keys() - set(self.objectives):
                raise unknown("objective in weights", name, self.objectives)
            weights = [weights.get(name, 0) for name in self.objectives]
        node = Node([1] * len(self.objectives) if weights is None else weights, "weights")
        values = node.reals(len(self.objectives), "objective")
        if values.sum() == 0:
            raise node.error("at least one must be above 0")
        return values / values.sum()

    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        weights = self._parse_weights(options.pop("weights")) if "weights" in options else self._weights
        for name in options:
            raise unknown("reset option", name, ["instance", "weights"])
        if weights is None:
            weights = generator.dirichlet(np.full(len(self.objectives), _LOPSIDED))
        if self._states is None or self._instances.get(index) is not instance:
            self._swap_state(index, instance)
        state = self._begun[index]
        state.weights[self._chosen] = weights
        _begin(state, self.exchange, index)

    def _swap_state(self, index: int, instance: Instance) -> None:
        """Building a state takes longer than a short episode, so one is put by for each instance of a list."""
        owner, state = self._spares.pop(instance.name, (None, None))
        if state is None or owner is not instance:
            state = get_problem(self.problem).dispatch(instance, self._rows)
            state.is_rewarded = 1
        self._states = self._states or Records([state] * self.count)
        if index in self._instances and len(self._spares) < min(len(self._pool), _MOST_SPARES):
            self._spares[self._instances[index].name] = (self._instances[index], self._states[index])
        self._states[index] = state

    @property
    def _begun(self) -> Records[Dispatch]:
        if self._states is None:
            raise ResetNeeded("there is no episode yet: call reset()")
        return self._states

    def opening(self, index: int) -> dict[str, Any]:
        state = self.state(index)
        return {"estimates": self._named(state.estimates), "scales": self._named(state.simulator.scales)}

    def _named(self, values: np.ndarray) -> dict[str, float]:
        return dict(zip(self.objectives, values[self._chosen].tolist(), strict=True))

    def step(self) -> None:
        _step(self._begun, self.exchange, self._falls)

    def rewards(self) -> np.ndarray:
        return self._falls[:, self._chosen] if self.vector_reward else self.exchange.rewards

    def state(self, index: int) -> Dispatch:
        self.instance(index)
        return self._begun[index]

    def outcome(self, index: int) -> dict[str, Any]:
        simulator = self.state(index).simulator
        return {
            "objectives": tidy(self.objectives, simulator.scores[self._chosen]),
            "feasible": simulator.violation == 0,
        }

    def _findings(self, index: int) -> np.ndarray:
        if not self.exchange.done[index]:
            raise InputError(
                "the episode has not ended, so there is no schedule yet; last_episode() has the one before"
            )
        return self.state(index).simulator.genes.copy()

    def _result(self, instance: Instance, findings: np.ndarray) -> Result:
        run: Run = Run(instance, self.objectives, Budget(), np.random.default_rng(0))
        run.simulator.load(findings)
        run.record(run.simulator)
        result = run.result("dispatch")
        result.seconds = None
        return result

    def preview(self, index: int) -> tuple[list[Row], dict[str, float]]:
        state = copy.deepcopy(self.state(index))
        while state.count:
            advance(state, 0)
        schedule = get_problem(self.problem).schedule(self.instance(index), state.simulator)
        return schedule, tidy(self.objectives, state.simulator.scores[self._chosen])


@kernel
def _begin(state: Dispatch, exchange: Exchange, index: int) -> None:
    begin(state)
    _observe(state, exchange, index)


@kernel
def _step(states: Records[Dispatch], exchange: Exchange, falls: Reals2) -> None:
    for index in range(len(states)):
        if not exchange.active[index]:
            continue
        state, row = states[index], exchange.actions[index]
        exchange.illegal[index] = row >= state.count
        for objective in range(falls.shape[1]):
            falls[index, objective] = state.estimates[objective]
        advance(state, row if row < state.count else 0)
        reward = 0.0
        for objective in range(falls.shape[1]):
            fall = (falls[index, objective] - state.estimates[objective]) / state.simulator.scales[objective]
            falls[index, objective] = fall
            reward += state.weights[objective] * fall
        exchange.rewards[index], exchange.done[index] = reward, state.count == 0
        _observe(state, exchange, index)


@kernel
def _observe(state: Dispatch, exchange: Exchange, index: int) -> None:
    table, real = exchange.tables[index], max(state.count, 1)
    observe(state, table)
    fill(table.reshape(table.size)[real * table.shape[1] :], 0.0)
    for row in range(len(table)):
        exchange.masks[index, row] = row < real


class DispatchEnv(TableEnv):
    episodes_class = DispatchEpisodes


class DispatchVectorEnv(TableVectorEnv):
    episodes_class = DispatchEpisodes
