"""The episodes that an agent is trained or judged on: environments with different arguments, stepped as one."""

from collections.abc import Iterator
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ...envs.episodes import joined
from ...envs.kinds import EPISODES
from ...envs.wrapped import Wrapper, shown_through
from ...problems.registry import env_ids, version_of
from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.importing import import_named
from .settings import Settings

_PROBE_SEED = 2**60  # apart from the seeds of training, of validation, and of users' tests


class Teams:
    """Episodes in teams of `twins`. A team plays one instance and trade-off, and restarts when all have ended."""

    def __init__(
        self, env_id: str, arguments: dict[str, Any], teams: int, twins: int, wrapper: Wrapper | None = None
    ) -> None:
        problem, (kind, number) = env_ids()[env_id][0], version_of(env_id)
        self.episodes: Any = shown_through(
            wrapper, EPISODES[kind], teams * twins, problem=problem, version=number, **arguments
        )
        self.exchange, self.twins = self.episodes.exchange, twins

    def reset(self, seed: Any) -> None:
        self._generator = np.random.default_rng(seed)
        for first in range(0, self.episodes.count, self.twins):
            self._start(first)

    def _start(self, first: int) -> None:
        """Twins get the same random numbers too."""
        episodes, generator = self.episodes, self._generator
        options = {"instance": episodes.next_instance(generator)}
        state = generator.bit_generator.state if self.twins > 1 else None
        for index in range(first, first + self.twins):
            if state and index > first:
                generator.bit_generator.state = state
            episodes.reset(index, generator, options)

    def step(self, actions: np.ndarray, restart: bool = True) -> tuple[np.ndarray, np.ndarray]:
        """The rewards that the agent is shown, and whose team has ended."""
        exchange = self.exchange
        np.logical_not(exchange.done, out=exchange.active)
        self.episodes.actions[:] = actions
        self.episodes.step()
        rewards, ended = self.episodes.rewards() * exchange.active, exchange.done.reshape(-1, self.twins).all(axis=1)
        for team in np.flatnonzero(ended & restart).tolist():
            self._start(team * self.twins)
        return rewards, ended.repeat(self.twins)


class Mix:
    """The `count` episodes are dealt to the parts of `settings.mix`, by their shares.

    On the full view each part has a capacity of its own. Only parts that have the same can be stepped as one.
    """

    def __init__(self, env_id: str, settings: Settings, count: int, twins: int = 1) -> None:
        self._env_id, self._twins, self._spread = env_id, twins, settings.reward_spread
        self._wrapper = import_named(settings.wrapper) if settings.wrapper else None
        self.count, self.kind = count, env_ids()[env_id][1]
        self._arguments = [settings.env | part for part in settings.mix or [{}]]
        shares = np.cumsum([0, *(Node(each.pop("share", 1), "mix: share").whole(1) for each in self._arguments)])
        if count % twins:
            raise InputError(f"envs: {count} is not a multiple of twins, which is {twins}")
        if count // twins < shares[-1]:
            raise InputError(
                f"mix: its shares add up to {shares[-1]}; envs / twins and validation must be at least that"
            )
        self._teams = np.diff(shares * (count // twins) // shares[-1])
        self.groups = [
            Teams(env_id, arguments, teams, twins, self._wrapper)
            for arguments, teams in zip(self._arguments, self._teams.tolist(), strict=True)
        ]
        first = self.groups[0].episodes
        if not first.capacity and len({part.exchange.masks.shape[1] for part in self.groups}) > 1:
            raise InputError("mix: its parts must all have the same max_candidates")
        firsts = [0, *(twins * self._teams.cumsum()).tolist()]
        self.parts = [slice(*each) for each in pairwise(firsts)]  # the episodes of each
        self.observation_space, self.action_space = first.spaces()
        self.feature_names, self.problem = first.feature_names, first.described
        self.capacity = (
            first.capacity if all(part.episodes.capacity == first.capacity for part in self.groups) else None
        )

    def require_one_capacity(self, algo: str) -> None:
        capacities = [part.episodes.capacity for part in self.groups]
        if capacities[0] and not self.capacity:
            largest = {name: max(each[name] for each in capacities) for name in capacities[0]}
            raise InputError(f"mix: {algo} needs all its parts padded alike; give capacity={largest} or more")

    def reset(self, seed: int) -> Any:
        self.begin(seed)
        return self._observations()

    def begin(self, seed: int) -> None:
        for number, part in enumerate(self.groups):
            part.reset([seed, number])

    def states(self) -> list[Any]:
        return [part.episodes.state(index) for part in self.groups for index in range(part.episodes.count)]

    def _observations(self) -> Any:
        return joined([part.episodes.observations() for part in self.groups])

    def masks(self) -> np.ndarray:
        return np.concatenate([part.exchange.masks for part in self.groups])

    def waiting(self) -> np.ndarray:
        """[episode] Whether it has no decision to make, as when it has ended and its twins have not."""
        return np.concatenate([part.episodes.waiting() for part in self.groups])

    def step(self, actions: np.ndarray) -> tuple[Any, np.ndarray, np.ndarray]:
        """The observations, the rewards, and which episodes ended."""
        steps = [group.step(actions[part]) for group, part in zip(self.groups, self.parts, strict=True)]
        rewards, done = map(joined, zip(*steps, strict=True))
        return self._observations(), rewards, done

    @cached_property
    def factors(self) -> np.ndarray:
        """[episode] What brings its part's rewards to the size that a critic learns best at.

        They come from a fixed spell of random play, so that a resumed run gets the same.
        """
        factors = []
        for teams in self.probes(8):
            generator = np.random.default_rng(0)
            rewards = [teams.step(teams.episodes.random_actions(generator))[0] for _ in range(100)]
            factors.append(self._spread / (float(np.std(rewards)) or self._spread))
        return np.repeat(factors, self._twins * self._teams)

    def probes(self, count: int) -> Iterator[Teams]:
        """For each part, so many episodes that have just begun. They are the same in every run."""
        for arguments in self._arguments:
            teams = Teams(self._env_id, arguments, count, 1, self._wrapper)
            teams.reset(_PROBE_SEED)
            yield teams
