"""Trained agents and users' own policies, as solvers."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Annotated, Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ...envs.dispatch import MAX_CANDIDATES, feature_names, new_episodes
from ...envs.episodes import Episodes
from ...envs.full import full_view, observation_bytes
from ...envs.wrapped import WrappedEpisodes, shown_through
from ...metaheuristics.directions import spread
from ...metaheuristics.rules import build, hurry, is_late
from ...metaheuristics.run import Run
from ...problems.registry import get_problem
from ...tools.parameters import Between, Count
from .agent import EPSILON, Agent, actor, own_parts
from .episode import play
from .network import new_network
from .policy import Policy, chosen
from .searches import control_solver, operators_solver, wrapper_of

AGENTS_TEMPERATURE = 1.5  # chosen on generated instances
_DIRECTIONS = 64  # the most trade-offs that a dispatch policy is swept over
_BATCH, _BATCH_ROWS = 128, 2**17  # the most rollouts side by side, and the most rows in all their tables
_BATCH_BYTES = 2**26  # the most in all their full views
_GROWTH = 8  # of the batches of a policy that takes a batch at once


def usual_rows(player: Agent | Policy) -> int:
    return player.trained_with("max_candidates", MAX_CANDIDATES)[0] if isinstance(player, Agent) else MAX_CANDIDATES


def sees_full_view(player: Agent | Policy) -> bool:
    if isinstance(player, Agent):
        return player.trained_with("observation", "shortlist")[0] == "full"
    return player.observation == "full"


def _capacity(player: Agent | Policy, run: Run) -> Mapping[str, int] | None:
    """An agent sees a shop padded as in training, and further only where it does not fit."""
    if isinstance(player, Policy) or player.capacity is None:
        return player.capacity
    view = full_view(get_problem(run.instance.problem, player.env_version))
    return view.capacity(view.sizes_of(run.instance), player.capacity)


def as_solver(player: Agent | Policy) -> Callable[..., None]:
    """A solver whose keyword parameters are those of the player's kind of environment."""
    if isinstance(player, Agent):
        own_parts(player)  # so that a missing module is reported before any run
    solvers = {"dispatch": _dispatch_solver, "operators": operators_solver, "control": control_solver}
    return solvers[player.kind.lower()](player)


def _dispatch_solver(player: Agent | Policy) -> Callable[..., None]:
    is_ours = isinstance(player, Agent) and player.model != "torch"
    rows, usual_temperature = usual_rows(player), AGENTS_TEMPERATURE if is_ours else 1.0

    def dispatch(
        run: Run,
        *,
        samples: Count | None = None,
        max_candidates: Count = rows,
        temperature: Annotated[float, Between(0, 100)] = usual_temperature,
    ) -> None:
        """Without `samples`, an agent makes up to 1,000 rollouts, and a user's policy one for each trade-off.

        An online problem has just one, since the best of several is chosen with hindsight.
        """
        default = 1000 if isinstance(player, Agent) else 1 if len(run.objectives) == 1 else 16
        samples = samples or (1 if run.problem.online else default)
        if sees_full_view(player):
            run.ignores("on the full view, which has no shortlist", "max_candidates")
        roll_out(run, player, samples, max_candidates, temperature, may_hurry=is_ours)

    return dispatch


def roll_out(
    run: Run,
    player: Agent | Policy,
    samples: int,
    rows: int,
    temperature: float,
    until: float = 1.0,
    may_hurry: bool = True,
) -> None:
    """The first rollout for each trade-off is greedy, and the others are drawn.

    With `may_hurry`, a quick rule finishes the first one if the seconds run out.
    """
    if samples == 1:
        run.ignores("on a single rollout, which is greedy", "temperature")
    run.env_version = player.env_version
    directions = spread(len(run.objectives), min(samples, _DIRECTIONS) if len(run.objectives) > 1 else 1)
    rollouts = _Rollouts(
        run, directions, min(samples, run.clock.budget.evaluations or samples), rows, temperature, until, may_hurry
    )
    if isinstance(player, Agent) and player.model == "network" and wrapper_of(player) is None:
        rollouts.in_a_kernel(player)
    else:
        rollouts.side_by_side(player)


@dataclass
class _Rollouts:
    run: Run
    directions: np.ndarray
    samples: int
    rows: int
    temperature: float
    until: float
    may_hurry: bool
    _has_warned: bool = False

    def in_a_kernel(self, agent: Agent) -> None:
        run, state = self.run, self.run.problem.dispatch(self.run.instance, self.rows)
        table = np.zeros((self.rows, len(feature_names(run.problem))), np.float32)
        network = new_network(agent.arrays, *table.shape)
        drawn = (self.temperature, 0.0) if agent.stochastic else (0.0, EPSILON if self.temperature > 0 else 0.0)
        for number in range(self.samples):
            state.weights[run.chosen] = self.directions[number % len(self.directions)]
            temperature, epsilon = drawn if number >= len(self.directions) else (0.0, 0.0)
            go_on = partial(play, state, network, table, float(temperature), epsilon, run.search.rng)
            if not build(run, state, go_on, self.until):
                return

    def side_by_side(self, player: Agent | Policy) -> None:
        """Batches start at one rollout and grow, so that a short budget is not spent on rollouts that never end."""
        episodes, done = self._episodes(player, 1), 0
        growth = _GROWTH if (player.batched if isinstance(player, Policy) else player.model == "torch") else 1
        most = _BATCH_ROWS // self.rows
        if episodes.capacity:
            most = _BATCH_BYTES // observation_bytes(self.run.problem, episodes.capacity)
        while done < self.samples and self.run.proceed(self.until):
            batch = min(self.samples - done, growth * done + 1, _BATCH, most + 1)
            if episodes.count != batch:
                episodes = self._episodes(player, batch)
            self._play_batch(player, episodes, np.arange(done, done + batch))
            done += batch

    def _episodes(self, player: Agent | Policy, count: int) -> Episodes | WrappedEpisodes:
        instance, view = self.run.instance, dict[str, Any](max_candidates=self.rows)
        if sees_full_view(player):
            view = {"observation": "full", "capacity": _capacity(player, self.run)}
        task = {"problem": instance.problem, "instance": instance, "objectives": self.run.objectives}
        return shown_through(wrapper_of(player), new_episodes, count, version=player.env_version.number, **task | view)

    def _play_batch(self, player: Agent | Policy, episodes: Episodes | WrappedEpisodes, numbers: np.ndarray) -> None:
        run, exchange, active = self.run, episodes.exchange, episodes.exchange.active
        for index, number in enumerate(numbers):
            episodes.reset(index, run.generator, {"weights": self.directions[number % len(self.directions)]})
        temperatures = self.temperature * (numbers >= len(self.directions))
        act = (
            actor(player, episodes.spaces(), run.generator) if isinstance(player, Agent) else partial(self._act, player)
        )
        with _thread_pools().limit(limits=1):
            while not exchange.done.all() and run.proceed(self.until):
                if self.may_hurry and is_late(run, 1.0):
                    hurry(run, episodes.state(0))
                    exchange.done[0] = True
                    break
                np.logical_not(exchange.done, out=active)
                seen, masks = episodes.observations(active), exchange.masks[active]
                exchange.actions[active] = act(seen, masks, temperatures[active])
                episodes.step()
        if not self.may_hurry and is_late(run, 1.0):
            run.note = "the first schedule took longer than the budget, but a policy of your own is never cut short"
        for index in np.flatnonzero(exchange.done).tolist():
            run.record(episodes.state(index).simulator)

    def _act(self, player: Policy, seen: Any, masks: np.ndarray, temperatures: np.ndarray) -> np.ndarray:
        answers = player.answers(seen, masks)
        if answers.ndim == 1 and self.samples > 1 and not self._has_warned:
            self.run.ignores("on a policy that returns an action", "temperature")
            self._has_warned = True
        return chosen(answers, temperatures, self.run.generator)


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding the libraries takes longer than a greedy rollout."""
    return ThreadpoolController()
