"""Rules, agents and policies as advisers, which rank the decisions that a floor is waiting for."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces

from ...agents.playing import shipped
from ...agents.playing.agent import Agent, Scorer, scorer_for
from ...agents.playing.network import new_network, score_rows
from ...agents.playing.policy import Policy
from ...agents.playing.rollouts import sees_full_view, usual_rows
from ...agents.playing.searches import wrapper_of
from ...envs.dispatch import MAX_CANDIDATES, feature_names
from ...envs.full import blank_arrays, checked_capacity, full_spaces, observe_view
from ...problems.dispatching import list_anew, observe
from ...problems.dynamic import PROBLEM
from ...problems.dynamic.dispatch import DynamicDispatch, dispatch
from ...problems.dynamic.floor import Floor
from ...problems.dynamic.instance import parse
from ...problems.dynamic.rules import RULES, due_share
from ...problems.dynamic.tables import option_on
from ...problems.dynamic.view import FULL_VIEW, DynamicView
from ...problems.registry import get_problem
from ...tools.errors import InputError
from ...tools.files.fields import Node
from ..entry import Chosen
from .auto import without_auto
from .rules import constants_of

Player = Agent | Policy


class Adviser(ABC):
    remembered = 0  # the last jobs to arrive that it reads, even if they have left

    @abstractmethod
    def ranked(self, floor: Floor) -> np.ndarray:
        """[decision, (job, option)] The best comes first."""

    def decide(self, floor: Floor) -> tuple[int, int]:
        job, option = self.ranked(floor)[0].tolist()
        return job, option


def new_adviser(chosen: Chosen, machines: int, objectives: np.ndarray) -> Adviser:
    """For a rule, an agent or a policy. `objectives` are their positions."""
    solver, parameters = without_auto(chosen, objectives)
    if isinstance(solver, str) and solver.startswith("rule:"):
        state, rule = _new_state(machines, objectives, MAX_CANDIDATES), solver.removeprefix("rule:")
        state.rule, state.constants = RULES.index(rule), constants_of(rule, parameters, objectives)
        return RuleAdviser(state)
    if isinstance(solver, str) and solver in shipped.SOLVERS:
        solver = shipped.shipped_agent("dynamic", shipped.SOLVERS[solver])
    if not isinstance(solver, Player):
        name = solver if isinstance(solver, str) else "a function of a run"
        raise InputError(f"{name} cannot advise on one decision at a time, as a rule, an agent or a policy can")
    if (parameters.get("samples") or 1) > 1:
        raise InputError("samples: the best of several runs is known only afterwards, so it cannot advise")
    if wrapper_of(solver) is not None:
        raise InputError("an agent or a policy with a wrapper needs an environment to wrap, so it cannot advise")
    rows = parameters.get("max_candidates", usual_rows(solver))
    state = _new_state(machines, objectives, rows, solver.env_version.number)
    if sees_full_view(solver):
        return ViewAdviser(state, solver)
    is_ours = isinstance(solver, Agent) and solver.model == "network"
    return (NetworkAdviser if is_ours else TableAdviser)(state, solver)


def _new_state(machines: int, objectives: np.ndarray, rows: int, version: int = 0) -> DynamicDispatch:
    """It is only shown other floors, and never moves them on. So any scenario with so many machines will do."""
    job = {"release": 0, "due": 0, "operations": [{"options": [[0, 1]]}]}
    state = dispatch(parse(Node({"machines": machines, "jobs": [job]}), ""), rows, version)
    state.weights[objectives] = 1 / len(objectives)
    return state


class _Lister(Adviser):
    def __init__(self, state: DynamicDispatch) -> None:
        self.state = state
        state.constants.due_share = due_share(state.weights)

    def _shortlist(self, floor: Floor) -> np.ndarray:
        state = self.state
        if state.floor is not floor:
            state.floor = floor
        list_anew(state)
        return state.picks[: state.count, :2].copy()


class RuleAdviser(_Lister):
    def ranked(self, floor: Floor) -> np.ndarray:
        return self._shortlist(floor)


class _PlayerAdviser(_Lister):
    def __init__(self, state: DynamicDispatch, player: Player) -> None:
        super().__init__(state)
        self._player = player

    def __getstate__(self) -> dict[str, Any]:
        """What is cached holds closures, or shares arrays."""
        return {name: vars(self)[name] for name in ("state", "_player")}

    @abstractmethod
    def _spaces(self) -> tuple[spaces.Space, spaces.Space]: ...

    @cached_property
    def _scorer(self) -> Scorer:
        player = self._player
        return player.answers if isinstance(player, Policy) else scorer_for(player, self._spaces())

    def _ranked_actions(self, observations: Any, masks: np.ndarray) -> np.ndarray:
        """For a batch of one. After a policy's own action come the others, in their order."""
        [answer], legal = self._scorer(observations, masks), masks[0].nonzero()[0]
        scores = answer[legal] if answer.ndim else 1.0 * (legal == answer)
        return legal[np.argsort(-scores, kind="stable")]


class TableAdviser(_PlayerAdviser):
    @cached_property
    def _table(self) -> np.ndarray:
        features = feature_names(get_problem("dynamic", self._player.env_version))
        return np.zeros((len(self.state.keys), len(features)), np.float32)

    def _spaces(self) -> tuple[spaces.Space, spaces.Space]:
        return spaces.Box(-1.0, 1.0, self._table.shape, np.float32), spaces.Discrete(len(self._table))

    def ranked(self, floor: Floor) -> np.ndarray:
        picks, tables = self._shortlist(floor), np.zeros_like(self._table)[None]
        observe(self.state, tables[0])
        return picks[self._ranked_actions(tables, tables[..., 0] > 0)]


class NetworkAdviser(TableAdviser):
    """Our own network is asked as a run in a kernel asks it, so that both break near ties alike."""

    _player: Agent

    @cached_property
    def _network(self) -> Any:
        return new_network(self._player.arrays, *self._table.shape)

    def ranked(self, floor: Floor) -> np.ndarray:
        picks = self._shortlist(floor)
        observe(self.state, self._table)
        score_rows(self._network, self._table, len(picks))
        return picks[np.argsort(-self._network.scores[: len(picks)], kind="stable")]


class ViewAdviser(_PlayerAdviser):
    @cached_property
    def _capacity(self) -> dict[str, int]:
        wanted = checked_capacity(FULL_VIEW, self._player.capacity)
        return FULL_VIEW.capacity({"machines": len(self.state.floor.running)}, wanted)

    @cached_property
    def _shown(self) -> tuple[dict[str, np.ndarray], DynamicView]:
        """The arrays of a batch of one, and the view that writes them."""
        arrays = blank_arrays(PROBLEM, self._capacity, 1)
        arrays["sizes"][:], arrays["weights"][:] = len(self.state.floor.running), self.state.weights
        own: dict[str, Any] = {name: arrays[name][0] for name in ("action_mask", *FULL_VIEW.made)}
        return arrays, DynamicView(state=self.state, **own)

    def _spaces(self) -> tuple[spaces.Space, spaces.Space]:
        return full_spaces(PROBLEM, self._capacity)

    def ranked(self, floor: Floor) -> np.ndarray:
        self._shortlist(floor)
        arrays, view = self._shown
        observe_view(view)
        seen = {name: each.copy() for name, each in arrays.items()}
        seen["job"] = np.where(seen["job"] < 0, -1, floor.tables.serial[seen["job"]])
        actions = self._ranked_actions(seen, arrays["action_mask"])
        rows, machines = np.divmod(actions, self._capacity["machines"])
        pairs = zip(view.job[rows].tolist(), machines.tolist(), strict=True)
        return np.array([(job, option_on(floor.tables, floor.operation[job], machine)) for job, machine in pairs])
