"""Trained agents and users' own policies, as solvers."""

from collections.abc import Callable
from functools import cache
from typing import Annotated, Any

import numpy as np
from threadpoolctl import ThreadpoolController

from ...envs.dispatch import MAX_CANDIDATES, DispatchEpisodes
from ...metaheuristics.directions import spread
from ...metaheuristics.run import Run
from ...metaheuristics.selecting import Fixed, Slice, drive
from ...problems.parameters import Between, Count
from .agent import Agent
from .policy import Policy

_DIRECTIONS = 64  # the most trade-offs that a dispatch policy is swept over
_BATCH, _BATCH_ROWS = 128, 2**17  # the most rollouts side by side, and the most rows in all their tables


@cache
def _thread_pools() -> ThreadpoolController:
    """Finding the libraries takes longer than a greedy rollout."""
    return ThreadpoolController()


def usual_rows(player: Agent | Policy) -> int:
    trained_with = player.settings.get("env", {}) if isinstance(player, Agent) else {}
    return int(trained_with.get("max_candidates", MAX_CANDIDATES))


def as_solver(player: Agent | Policy) -> Callable[..., None]:
    """A solver whose keyword parameters are those of the player's kind of environment."""
    rows = usual_rows(player)

    def dispatch(
        run: Run,
        *,
        samples: Count | None = None,
        max_candidates: Count = rows,
        temperature: Annotated[float, Between(0, 100)] = 1.5,
    ) -> None:
        """Without `samples`, an agent makes up to 1,000 rollouts, and a user's policy one for each trade-off."""
        default = 1000 if isinstance(player, Agent) else 1 if len(run.objectives) == 1 else 16
        if not isinstance(player, Agent):
            run.ignores("on a policy that returns an action", "temperature")
        elif samples == 1:
            run.ignores("on a single rollout, which is greedy", "temperature")
        roll_out(run, player, samples or default, max_candidates, temperature)

    def operators(run: Run, *, slice: Slice = None) -> None:
        explore = np.array([True])
        drive(run, Fixed(lambda table: int(player.act(table[None], explore, run.generator)[0])), slice)

    return dispatch if player.kind.lower() == "dispatch" else operators


def roll_out(run: Run, player: Agent | Policy, samples: int, rows: int, temperature: float, until: float = 1.0) -> None:
    """The first rollout for each trade-off is greedy, and the others are drawn.

    Batches start at one rollout and double, so that a short budget is not spent on rollouts that never end.
    """
    directions = spread(len(run.objectives), min(samples, _DIRECTIONS) if len(run.objectives) > 1 else 1)
    samples = min(samples, run.clock.budget.evaluations or samples)
    episodes, done = None, 0
    while done < samples and run.proceed(until):
        batch = min(samples - done, done + 1, _BATCH, _BATCH_ROWS // rows + 1)
        numbers = np.arange(done, done + batch)
        if episodes is None or episodes.count != batch:
            settings: dict[str, Any] = {"instance": run.instance, "objectives": run.objectives, "max_candidates": rows}
            episodes = DispatchEpisodes(batch, problem=run.instance.problem, **settings)
        for index, number in enumerate(numbers):
            episodes.reset(index, run.generator, {"weights": directions[number % len(directions)]})
        exchange, active = episodes.exchange, episodes.exchange.active
        with _thread_pools().limit(limits=1):
            while not exchange.done.all() and run.proceed(until):
                np.logical_not(exchange.done, out=active)
                explore = temperature * (numbers[active] >= len(directions))
                exchange.actions[active] = player.act(exchange.tables[active], explore, run.generator)
                episodes.step()
        for index in np.flatnonzero(exchange.done).tolist():
            run.record(episodes.state(index).simulator)
        done += batch
