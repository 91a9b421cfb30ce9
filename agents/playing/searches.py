"""Agents and users' policies that run a search, as solvers: they choose its operators, or steer the annealing."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...envs.operators import SLICE, OperatorsEpisodes
from ...envs.wrapped import shown_through
from ...metaheuristics import control_features, operator_features
from ...metaheuristics.annealing import Dials
from ...metaheuristics.control import Controller, checked_action, steer
from ...metaheuristics.run import Run
from ...metaheuristics.selecting import Fixed, Slice, drive, slice_for
from ...metaheuristics.stepped import stepped_toolbox
from ...metaheuristics.toolbox import Operators, toolbox
from ...tools.errors import InputError
from . import linear, tabular
from .agent import Agent, actor, own_parts
from .policy import Policy, chosen


def wrapper_of(player: Agent | Policy) -> Any:
    return own_parts(player).get("wrapper") if isinstance(player, Agent) else player.wrapper


def operators_solver(player: Agent | Policy) -> Callable[..., None]:
    trained_slice = _trained_slice(player)

    def solver(run: Run, *, slice: Slice = trained_slice, operators: Operators = None) -> None:
        run.env_version = player.env_version
        operators = _operators_for(player, operators)
        if isinstance(player, Agent) and player.model == "table":
            _require_same_operators(player, stepped_toolbox(run.problem, operators).names)
            run.action_values = tabular.action_values(player)
        if wrapper_of(player) is not None or (isinstance(player, Agent) and player.model == "torch"):
            _play_an_episode(run, player, operators, slice_for(run, slice))
            return
        tools, explore = stepped_toolbox(run.problem, operators), np.array([True])
        view = _view_for(player, operator_features.feature_names(run.problem, tools))
        drive(run, tools, Fixed(lambda table: int(player.act(view(table)[None], explore, run.generator)[0])), slice)

    return solver


def _require_same_operators(agent: Agent, names: Sequence[str]) -> None:
    """A table knows an operator only by its place. Those of the first releases still play with any."""
    if agent.states and list(names) != (known := list(tabular.row_names(agent))):
        raise InputError(f"operators: this Q-table has learned {', '.join(known)}, and can play no others")


def _play_an_episode(run: Run, player: Agent | Policy, operators: Operators, slice: int) -> None:
    """A wrapper needs an environment to wrap, and a user's network needs its spaces."""
    task = {"problem": run.instance.problem, "instance": run.instance, "objectives": run.objectives}
    settings = task | {"version": player.env_version.number, "operators": operators, "slice": slice}

    episodes = shown_through(wrapper_of(player), OperatorsEpisodes, 1, **settings)
    episodes.inner(0)[0].lent_run = run
    episodes.reset(0, run.generator)
    act = actor(player, episodes.spaces(), run.generator) if isinstance(player, Agent) else _actor(player, run)
    exchange, meter = episodes.exchange, run.clock.meter
    while not exchange.done[0] and run.proceed():
        episodes.actions[:], before = act(episodes.observations(), exchange.masks, np.ones(1)), meter.spent
        episodes.step()
        run.count_use(episodes.operator_names[episodes.actions[0]], meter.spent - before)


def _actor(policy: Policy, run: Run) -> Callable[[Any, np.ndarray, np.ndarray], np.ndarray]:
    return lambda seen, masks, explore: chosen(policy.answers(seen, masks), explore, run.generator)


def control_solver(player: Agent | Policy) -> Callable[..., None]:
    def solver(run: Run, *, operators: Operators = None) -> None:
        run.env_version = player.env_version
        tools = toolbox(run.problem, _operators_for(player, operators))
        view, controller = (
            _view_for(player, control_features.feature_names(run.problem, tools)),
            _controller(player, len(tools.names)),
        )
        steer(run, tools, lambda table: controller(view(table)))

    return solver


def _trained_slice(player: Agent | Policy) -> int | None:
    """None suits the slice to the budget. That is for an agent that has met several, and for a user's policy."""
    slices = set(player.trained_with("slice", SLICE)) if isinstance(player, Agent) else set()
    return int(slices.pop()) if len(slices) == 1 else None


def _controller(player: Agent | Policy, rows: int) -> Controller:
    if isinstance(player, Agent):
        return linear.controller(player.arrays, rows, len(player.feature_names))
    function, shape = player.function, (rows + len(Dials()),)
    return lambda table: checked_action(function(table.copy(), table[:, 0] > 0), shape, "the policy's action").clip(
        -1, 1
    )


def _operators_for(player: Agent | Policy, given: Operators) -> Operators:
    """By default, those that an agent was trained with. No code is imported because an agent's file names it."""
    if given is not None or isinstance(player, Policy):
        return given
    trained = player.settings.get("env", {}).get("operators")
    if ":" in str(trained):
        raise InputError(f"operators: the agent was trained with some of your own, so give them again: {trained}")
    return trained


def _view_for(player: Agent | Policy, names: Sequence[str]) -> Callable[[np.ndarray], np.ndarray]:
    """An agent sees the flags of the operators that it knows. It judges any other by its record alone."""
    if isinstance(player, Policy) or player.feature_names == names:
        return lambda table: table
    known = np.array([name in names for name in player.feature_names], np.float32)
    columns = [names.index(name) if name in names else 0 for name in player.feature_names]
    return lambda table: table.take(columns, axis=1) * known
