"""Episodes that each build one schedule, whichever way they show it."""

import copy
import dataclasses
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from gymnasium.error import ResetNeeded

from ..kernels import Reals2, Record, Records, inlined
from ..kernels.contents import contents
from ..metaheuristics.budget import Budget
from ..metaheuristics.run import Run, tidy
from ..problems.dispatching import Dispatch, advance
from ..problems.guiding import Decisions, Guide
from ..problems.instance import Instance
from ..problems.loading.sources import Size, Source
from ..problems.result import Result, Row
from ..tools.errors import InputError, require_known
from ..tools.files.fields import Node
from .episodes import Episodes, Exchange, legal_ones
from .snapshots import Snapshot, copies, shapes, write_back

Weights = str | Sequence[float] | Mapping[str, float] | None
_MOST_SPARES = 1000
_LOPSIDED = 0.5  # Dirichlet's parameter. Below 1, random weights often lie near the ends of the front


class Accounts(Record):
    """[episode, objective] What the rewards are made from."""

    estimates: Reals2
    scales: Reals2
    falls: Reals2  # of the estimates at the last step, over the scales


class BuildingEpisodes(Episodes):
    kind = "Dispatch"
    _listed = 1  # the length of a state's shortlist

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
    ) -> None:
        super().__init__(count, problem, version, instance, size, objectives)
        described = self.described
        self.vector_reward = bool(vector_reward)
        self._chosen = described.positions(self.objectives)
        self._weights = self._parse_weights(weights)
        self._places = dict(zip(self.objectives, self._chosen.tolist(), strict=True))
        self._accounts = Accounts(
            **{name: np.zeros((count, len(described.objectives))) for name in ("estimates", "scales", "falls")}
        )
        self._states: Records[Dispatch] | None = None
        self._spares: dict[str, tuple[Instance, Dispatch]] = {}

    def _parse_weights(self, weights: Weights) -> np.ndarray | None:
        """[chosen objective] summing to 1, or None for random ones."""
        if isinstance(weights, str):
            if weights != "random":
                raise Node(weights, "weights").expected('"random", a list or a dictionary')
            return None
        if isinstance(weights, Mapping):
            require_known("objective in weights", weights, self.objectives)
            weights = [weights.get(name, 0) for name in self.objectives]
        node = Node([1] * len(self.objectives) if weights is None else weights, "weights")
        values = node.reals(len(self.objectives), "objective")
        if values.sum() == 0:
            raise node.error("at least one must be above 0")
        return values / values.sum()

    def _start(self, index: int, instance: Instance, generator: np.random.Generator, options: dict[str, Any]) -> None:
        weights = self._parse_weights(options.pop("weights")) if "weights" in options else self._weights
        require_known("reset option", options, ["instance", "weights"])
        if weights is None:
            weights = generator.dirichlet(np.full(len(self.objectives), _LOPSIDED))
        if self._states is None or self._instances.get(index) is not instance:
            self._swap_state(index, self._spare_state(instance))
        state = self._begun[index]
        state.weights[self._chosen] = weights
        self._begin(index, instance, state)

    @abstractmethod
    def _begin(self, index: int, instance: Instance, state: Dispatch) -> None:
        """Go back to an empty schedule, `open_account`, and write its observation and mask."""

    def _spare_state(self, instance: Instance) -> Dispatch:
        """Building a state takes longer than a short episode, so one is put by for each instance of a list."""
        owner, state = self._spares.pop(instance.name, (None, None))
        if state is None or owner is not instance:
            state = self.described.dispatch(instance, self._listed)
            state.is_rewarded = 1
        return state

    def _swap_state(self, index: int, state: Dispatch) -> None:
        self._states = self._states or Records([state] * self.count)
        if index in self._instances and len(self._spares) < min(len(self.pool), _MOST_SPARES):
            self._spares[self._instances[index].name] = (self._instances[index], self._states[index])
        self._states[index] = state

    @property
    def _begun(self) -> Records[Dispatch]:
        if self._states is None:
            raise ResetNeeded("there is no episode yet: call reset()")
        return self._states

    def standing(self, index: int) -> dict[str, Any]:
        estimates, scales, named, sizes = self._accounts.estimates, self._accounts.scales, {}, {}
        for name, place in self._places.items():
            named[name], sizes[name] = estimates.item(index, place), scales.item(index, place)
        return {"estimates": named, "scales": sizes}

    def standings(self) -> dict[str, dict[str, np.ndarray]]:
        return {
            key: {name: values[:, place].copy() for name, place in self._places.items()}
            for key, values in (("estimates", self._accounts.estimates), ("scales", self._accounts.scales))
        }

    def rewards(self) -> np.ndarray:
        return self._accounts.falls[:, self._chosen] if self.vector_reward else self.exchange.rewards

    def state(self, index: int) -> Dispatch:
        self.instance(index)
        return self._begun[index]

    def progress(self, index: int) -> float:
        return self.state(index).progress

    def decisions(self, index: int) -> list[dict[str, Any]]:
        if not self.state(index).count:
            return []
        actions = self.exchange.masks[index].nonzero()[0]
        columns = {term: column.tolist() for term, column in self._decisions(index, actions).items()}
        return [{term: column[row] for term, column in columns.items()} for row in range(len(actions))]

    @abstractmethod
    def _decisions(self, index: int, actions: np.ndarray) -> Decisions:
        """Of some legal actions, in rising order, while the episode is under way."""

    def advise(self, index: int, guide: Guide, mask: np.ndarray) -> tuple[int, bool]:
        """The action that the guide takes among those of the mask, and whether it agrees with the teacher.

        Once the episode has ended there is nothing to agree with, and the action is 0.
        """
        state, actions, legal = self.state(index), mask.nonzero()[0], self.exchange.masks[index]
        if not state.count:
            return 0, False
        if mask.shape != legal.shape or not 0 < np.count_nonzero(legal[actions]) == len(actions):
            raise InputError(
                f"the mask must leave some of the {len(legal)} actions, and no illegal one; {legal_ones(legal)}"
            )
        choice, agrees = guide(state, self._decisions(index, actions))
        return actions.item(choice), bool(agrees)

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

    def _changing(self) -> list[np.ndarray]:
        return [*super()._changing(), self._accounts.estimates, self._accounts.scales]

    def _saved_state(self) -> dict[str, np.ndarray]:
        return copies(_arrays_of(self._begun[0], self.exchange.done.item(0)))

    def forked(self, generator: np.random.Generator) -> Snapshot:
        saved, problem = self.snapshot(), self.described
        if saved.has_ended or not problem.online:
            return saved
        if problem.fork is None:
            raise InputError(f"the problem {self.problem} cannot draw a new future: its Problem has no `fork`")
        instance, state = problem.fork(saved.instance, self._begun[0], generator)
        return dataclasses.replace(saved, instance=instance, state=_arrays_of(state, False))

    def _fitting_state(self, saved: Snapshot) -> Dispatch:
        """Kernels check no bounds, so a state that was built anew must have the very shapes of the saved one."""
        if self._instances.get(0) is saved.instance:
            return self._begun[0]
        state = self._spare_state(saved.instance)
        if shapes(_arrays_of(state, saved.has_ended)) != shapes(saved.state):
            raise InputError(f"the snapshot's arrays are not those that {self.problem} now makes for its instance")
        return state

    def _resume(self, saved: Snapshot, state: Dispatch) -> None:
        if self._instances.get(0) is not saved.instance:
            self._swap_state(0, state)
        write_back(_arrays_of(state, saved.has_ended).values(), saved.state.values())

    def _finished_by_the_rule(self, index: int) -> Dispatch:
        state = copy.deepcopy(self.state(index))
        while state.count:
            advance(state, 0)
        return state

    def return_of_the_rule(self, index: int) -> float:
        """The rewards still to come, if the shortlist's row 0 were always taken."""
        state, last = self.state(index), self._finished_by_the_rule(index)
        return float(state.weights @ ((state.estimates - last.estimates) / state.simulator.scales))

    def preview(self, index: int) -> tuple[list[Row], dict[str, float]]:
        state = self._finished_by_the_rule(index)
        schedule = self.described.schedule(self.instance(index), state.simulator)
        return schedule, tidy(self.objectives, state.simulator.scores[self._chosen])


def _arrays_of(state: Dispatch, has_ended: bool) -> dict[str, np.ndarray]:
    """A state may leave its simulator unsaved while it is under way, but at the end that holds the result."""
    if not has_ended:
        return contents(state)
    return contents(state) | {f"simulator.{name}": array for name, array in contents(state.simulator).items()}


@inlined
def open_account(state: Dispatch, accounts: Accounts, index: int) -> None:
    for objective in range(len(state.estimates)):
        accounts.estimates[index, objective] = state.estimates[objective]
        accounts.scales[index, objective] = state.simulator.scales[objective]


@inlined
def pay(state: Dispatch, exchange: Exchange, accounts: Accounts, index: int) -> None:
    """After a decision: the reward is the weighted fall in the estimates."""
    reward = 0.0
    for objective in range(len(state.estimates)):
        fall = (accounts.estimates[index, objective] - state.estimates[objective]) / accounts.scales[index, objective]
        accounts.falls[index, objective], accounts.estimates[index, objective] = fall, state.estimates[objective]
        reward += state.weights[objective] * fall
    exchange.rewards[index], exchange.done[index] = reward, state.count == 0
