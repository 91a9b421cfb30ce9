"""A Gymnasium environment over one episode."""

import copy
from typing import Any, Self

import gymnasium
import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from ..problems.instance import Instance
from ..problems.result import Result
from ..tools.errors import unknown
from ..tools.parameters import check_seed
from .episodes import Episodes
from .guards import ThreadGuard, one_thread_at_a_time, require_arguments, within_memory
from .infos import flattened
from .rendering import RENDER_MODES, render
from .snapshots import Snapshot
from .spaces import taking_flags


def check_render_mode(mode: str | None) -> str | None:
    if mode is not None and mode not in RENDER_MODES:
        raise unknown("render_mode", mode, RENDER_MODES)
    return mode


class TableEnv(gymnasium.Env[Any, Any]):
    """A Gymnasium environment that shows a table of candidates or the full view, and takes an action.

    Make one with `gym.make`. It can be pickled or deep-copied at any step, and serves one thread at a time.

    Args:
        strict: Whether a masked action raises an error. If not, a legal action is taken in its place.
        render_mode: What `render` gives: "rgb_array" for a picture, "ansi" for text, or None for nothing.
        **settings: The arguments of the kind of environment, such as `instance`, `size` and `objectives`.

    Attributes:
        feature_names: The names of the table's columns.
        objectives: The names of the objectives that the rewards measure.

    Raises:
        InputError: If an argument is unknown or cannot be used.
    """

    metadata = {"render_modes": list(RENDER_MODES), "render_fps": 4}  # noqa: RUF012 (Gymnasium declares it so)
    episodes_class: Any

    def __init__(self, *, strict: bool = False, render_mode: str | None = None, **settings: Any) -> None:
        self.strict, self.render_mode = strict, check_render_mode(render_mode)
        # TorchRL's GymEnv adds this keyword to every `make`. It repeats actions itself if a higher one is refused.
        self._is_flat = settings.get("frameskip") == 1 and bool(settings.pop("frameskip"))
        require_arguments(settings, self.episodes_class, ["strict", "render_mode"])
        with within_memory("an environment with these arguments"):
            self._episodes: Episodes = self.episodes_class(1, **settings)
            self.observation_space, self.action_space = self._episodes.spaces()
        self.feature_names, self.objectives = self._episodes.feature_names, self._episodes.objectives
        self._running, self._guard = False, ThreadGuard()
        if self._episodes.vector_reward:
            self.reward_dim = len(self.objectives)
            self.reward_space = spaces.Box(-np.inf, np.inf, (self.reward_dim,), np.float64)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.action_space = taking_flags(self.action_space)

    @one_thread_at_a_time
    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        """Start a new episode.

        Args:
            seed: A seed for the environment's random numbers. Without one, they go on from where they were.
            options: Choices for this episode alone: its `instance` and, in Dispatch, the objectives' `weights`.

        Returns:
            The first observation, and a dictionary of information that includes the `action_mask`.

        Raises:
            InputError: If an option is unknown or cannot be used.
        """
        super().reset(seed=seed)
        self._episodes.reset(0, self.np_random, options)
        return self._carry_on()

    def _carry_on(self) -> tuple[Any, dict[str, Any]]:
        """From wherever the episode now stands."""
        episodes = self._episodes
        self._running = not episodes.exchange.done.item(0)
        info = {"action_mask": self.action_masks(), **episodes.standing(0)}
        if not self._running:
            info |= episodes.outcome(0)
        return episodes.observation(0), flattened(info) if self._is_flat else info

    @one_thread_at_a_time
    def step(self, action: Any) -> tuple[Any, Any, bool, bool, dict[str, Any]]:
        """Carry out one action.

        Args:
            action: A member of the action space. With a table, in Dispatch and Operators, it is the index of a row.

        Returns:
            The observation, the reward, whether the episode has ended, False (an episode is never truncated), and a
            dictionary of information. That has `action_mask` and `illegal_action`, and on the last step also
            `objectives` and `feasible`.

        Raises:
            InputError: If the action is outside the action space, or is masked while `strict` is set.
            gymnasium.error.ResetNeeded: If no episode is under way.
        """
        if not self._running:
            raise ResetNeeded("call reset() before step(), and again after an episode ends")
        episodes = self._episodes
        exchange = episodes.exchange
        episodes.take(action, self.strict)
        episodes.step()
        info = episodes.standing(0)
        info["action_mask"], info["illegal_action"] = exchange.masks[0].copy(), exchange.illegal.item(0)
        done = exchange.done.item(0)
        if done:
            self._running = False
            info |= episodes.outcome(0)
        reward = episodes.rewards()[0].copy() if episodes.vector_reward else exchange.rewards.item(0)
        return episodes.observation(0), reward, done, False, flattened(info) if self._is_flat else info

    @one_thread_at_a_time
    def snapshot(self) -> Snapshot:
        """Save the episode as it stands, so that a search can come back to it.

        Returns:
            A copy to pass to `restore`. Nothing changes it, and it can be pickled.

        Raises:
            gymnasium.error.ResetNeeded: If the environment has never been reset.
        """
        return self._episodes.snapshot()

    @one_thread_at_a_time
    def restore(self, saved: Snapshot) -> tuple[Any, dict[str, Any]]:
        """Go back to a snapshot. The same actions then give exactly what they gave the first time.

        The random numbers of later resets are no part of a snapshot, and nor is the state of any wrapper.

        Args:
            saved: What `snapshot` returned, in any episode of this environment or of one with the same arguments. It
                can be restored any number of times.

        Returns:
            The observation and a dictionary of information, as `reset` gives them. If the episode had ended, the
            dictionary also has `objectives` and `feasible`.

        Raises:
            InputError: If the snapshot does not fit this environment, which then stays as it was.
        """
        self._episodes.restore(saved)
        return self._carry_on()

    def fork(self, seed: int | None = None) -> Self:
        """Copy a Dispatch environment, with the same past and a newly drawn future.

        A deep copy and a snapshot both hold the true future of a dynamic shop, so a fair tree search plays in forks.
        Their futures are drawn from what has been seen so far. Any other problem hides nothing, and gives a plain copy.

        Args:
            seed: A seed for the new future, and for the copy's later resets. Without one, each fork is different.

        Returns:
            A new environment at the same step, with no wrapper. This one stays as it was.

        Raises:
            InputError: If this is not a Dispatch environment, or the seed cannot be used.
            gymnasium.error.ResetNeeded: If the environment has never been reset.
        """
        generator = np.random.default_rng(None if seed is None else check_seed(seed))
        saved, episodes = self._episodes.forked(generator), self._episodes
        constant = (episodes.instance(0), *episodes.pool)
        other = copy.deepcopy(self, {id(instance): instance for instance in constant})
        other.np_random = generator
        other.restore(saved)
        return other

    def action_masks(self) -> np.ndarray:
        """Tell which actions are legal now. The method has the name that MaskablePPO looks for.

        Returns:
            A new boolean array with an entry for each action, which is true for a legal one.
        """
        return self._episodes.exchange.masks[0].copy()

    @one_thread_at_a_time
    def decisions(self) -> list[dict[str, Any]]:
        """Tell what each legal action of a Dispatch environment would do. Each problem's page lists its terms.

        Returns:
            A dictionary of plain values for each real row of the shortlist, such as
            `{"job": 3, "operation": 1, "machine": 0}`. On the full view there is one for each legal action, with its
            number as `action`. The list is empty once the episode has ended.

        Raises:
            InputError: If this is not a Dispatch environment, or its problem does not describe its decisions.
            gymnasium.error.ResetNeeded: If the environment has never been reset.
        """
        return self._episodes.decisions(0)

    @property
    def capacity(self) -> dict[str, int] | None:
        """The sizes that the full view is padded to, or None if the environment shows a table."""
        return self._episodes.capacity and dict(self._episodes.capacity)

    @property
    def operator_names(self) -> tuple[str, ...]:
        """The names of the operators that are the rows in Operators and Control. In Dispatch there are none."""
        return self._episodes.operator_names

    @property
    def instance(self) -> Instance:
        """The instance of the current episode.

        Raises:
            gymnasium.error.ResetNeeded: If the environment has never been reset.
        """
        return self._episodes.instance(0)

    @property
    def state(self) -> Any:
        """The live arrays behind the observation, as attributes, for building features of your own.

        Read them, but do not write to them. Their names may change in a later release.
        """
        return self._episodes.state(0)

    @one_thread_at_a_time
    def result(self) -> Result:
        """Give what the episode has found.

        Returns:
            The result, as `shopgym.solve` would return it.

        Raises:
            gymnasium.error.ResetNeeded: If the environment has never been reset.
        """
        return self._episodes.result(0)

    @one_thread_at_a_time
    def last_episode(self) -> tuple[Instance, Result]:
        """Give the last episode that ended, even if the environment has been reset since.

        Returns:
            That episode's instance and its result.

        Raises:
            InputError: If no episode has ended yet.
        """
        return self._episodes.last_episode(0)

    @one_thread_at_a_time
    def render(self) -> Any:
        """Show the episode as it stands. Before its end, Dispatch shows the schedule that row 0 would finish.

        Returns:
            A Gantt chart as an array of RGB pixels if `render_mode` is "rgb_array", text if it is "ansi", and otherwise
            None.

        Raises:
            gymnasium.error.ResetNeeded: If there is a render mode, and the environment has never been reset.
        """
        return render(self._episodes, 0, self.render_mode)
