"""A Gymnasium vector environment that steps all its episodes in one kernel call."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded
from gymnasium.utils import seeding
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from ..kernels.memory import Unpickled
from ..problems.instance import Instance
from ..problems.result import Result
from ..tools.errors import InputError, ignored, unknown
from ..tools.files.fields import Node
from .episodes import Episodes, put_observation, reset_options
from .guards import ThreadGuard, one_thread_at_a_time, require_arguments, within_memory
from .infos import side_by_side
from .members import Member
from .rendering import RENDER_MODES, render
from .single import check_render_mode
from .spaces import taking_flags
from .threads import ThreadPool

_SETTABLE = ("strict", "render_mode")


class TableVectorEnv(Unpickled, VectorEnv[Any, np.ndarray, np.ndarray]):
    """With the seed s, environment i runs exactly as a single one does with the seed s + i."""

    metadata = {  # noqa: RUF012 (Gymnasium declares it so)
        "render_modes": list(RENDER_MODES),
        "render_fps": 4,
        "autoreset_mode": AutoresetMode.NEXT_STEP,
    }
    episodes_class: Any

    def __init__(
        self,
        num_envs: int = 1,
        *,
        strict: bool = False,
        render_mode: str | None = None,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        threads: int = 1,
        **settings: Any,
    ) -> None:
        self.num_envs = Node(num_envs, "num_envs").whole(1, 1_000_000)
        self.strict, self.render_mode = strict, check_render_mode(render_mode)
        try:
            self.autoreset_mode = AutoresetMode(autoreset_mode)
        except ValueError:
            raise unknown("autoreset_mode", autoreset_mode, (mode.value for mode in AutoresetMode)) from None
        self.metadata = self.metadata | {"autoreset_mode": self.autoreset_mode}
        require_arguments(settings, self.episodes_class, ["strict", "render_mode", "autoreset_mode", "threads"])
        with within_memory(f"{self.num_envs:,} environments with these arguments"):
            self._episodes: Episodes = self.episodes_class(self.num_envs, **settings)
            self.single_observation_space, self.single_action_space = self._episodes.spaces()
            self.observation_space = batch_space(self.single_observation_space, self.num_envs)
            self.action_space = taking_flags(batch_space(self.single_action_space, self.num_envs))
        self._threads = ThreadPool(self.num_envs, Node(threads, "threads").whole(1, 256))
        if threads > 1 and not self._episodes.uses_threads:
            ignored("threads", "here; it is for the shortlist of a Dispatch environment")
        self.feature_names, self.objectives = self._episodes.feature_names, self._episodes.objectives
        if self._episodes.vector_reward:
            self.reward_dim = len(self.objectives)
            self.reward_space = spaces.Box(-np.inf, np.inf, (self.reward_dim,), np.float64)
        self._generators: dict[int, tuple[np.random.Generator, int]] = {}  # each with its seed
        self._everyone = np.ones(self.num_envs, np.bool_)
        self._unstarted = set(range(self.num_envs))
        self._attributes: dict[str, list[Any]] = {}  # the user's own, from `set_attr`
        self._guard = ThreadGuard()

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self.action_space = taking_flags(self.action_space)
        self.single_action_space = taking_flags(self.single_action_space)

    @one_thread_at_a_time
    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """`options["reset_mask"]` resets only some. The other options go to each environment."""
        if seed is None or isinstance(seed, int | np.integer):
            seed = [None if seed is None else int(seed) + index for index in range(self.num_envs)]
        given = Node(seed, "seed").items(self.num_envs, "environment")
        seeds = [None if each.value is None else each.whole(0, 2**128) for each in given]
        options = reset_options(options)
        chosen = np.array(options.pop("reset_mask", np.ones(self.num_envs)), np.bool_)
        if chosen.shape != (self.num_envs,):
            raise InputError(f"reset_mask: expected the shape ({self.num_envs},), found {chosen.shape}")
        super().reset(seed=seeds[0] if chosen[0] else None)
        with within_memory(f"the episodes of {self.num_envs:,} environments"):
            for index in np.flatnonzero(chosen).tolist():
                if seeds[index] is not None:
                    self._generators[index] = seeding.np_random(seeds[index])
                self.seeding(index)
                self._start(index, options)
                self._unstarted.discard(index)
            return self._episodes.observations(), self._standings(chosen)

    @one_thread_at_a_time
    def step(self, actions: Any) -> tuple[Any, np.ndarray, np.ndarray, np.ndarray, dict[str, Any]]:
        episodes, exchange = self._episodes, self._episodes.exchange
        is_waiting = self._waiting()
        stepped, waiting = ~is_waiting, is_waiting.nonzero()[0].tolist()
        if self._unstarted or (waiting and self.autoreset_mode is AutoresetMode.DISABLED):
            raise ResetNeeded("call reset() before step()")
        exchange.active[:] = stepped
        episodes.take_all(actions, self.strict)
        observations = episodes.step_all(self._threads)
        done, rewards = exchange.done & stepped, episodes.rewards().copy()
        if waiting:
            rewards[waiting] = 0
        info: dict[str, Any] = {}
        if (ended := done.nonzero()[0].tolist()) and self.autoreset_mode is AutoresetMode.SAME_STEP:
            info, stepped, waiting = self._finals(ended), stepped & ~done, waiting + ended
        elif ended:
            info = side_by_side(list(map(episodes.outcome, ended)), ended, self.num_envs)
        info["illegal_action"], info["_illegal_action"] = exchange.illegal & stepped, stepped
        for index in waiting:
            self._start(index)
            put_observation(observations, index, episodes.observation(index))
        info |= self._standings(self._everyone.copy())
        return observations, rewards, done, np.zeros(self.num_envs, np.bool_), info

    def _waiting(self) -> np.ndarray:
        return self._episodes.exchange.done

    def _start(self, index: int, options: dict[str, Any] | None = None) -> None:
        self._episodes.reset(index, self._generators[index][0], options)

    def _finals(self, ended: list[int]) -> dict[str, Any]:
        """The last observation and `info` of the episodes that restart within this step."""
        episodes, exchange = self._episodes, self._episodes.exchange
        observations, infos = np.full(self.num_envs, None, object), []
        for index in ended:
            observations[index] = episodes.observation(index)
            last = {"action_mask": exchange.masks[index], "illegal_action": exchange.illegal.item(index)}
            infos.append({"final_info": last | episodes.standing(index) | episodes.outcome(index)})
        finals = side_by_side(infos, ended, self.num_envs)
        return {"final_obs": observations, "_final_obs": finals["_final_info"].copy()} | finals

    def _standings(self, present: np.ndarray) -> dict[str, Any]:
        """In Gymnasium's layout, where `_key` flags the environments that have `key`."""
        info: dict[str, Any] = {"action_mask": self.action_masks(), "_action_mask": present}
        for key, arrays in self._episodes.standings().items():
            info[key], info[f"_{key}"] = arrays | {f"_{name}": present for name in arrays}, present
        return info

    def action_masks(self) -> np.ndarray:
        """[environment, action] True for a legal one."""
        return self._episodes.exchange.masks.copy()

    @property
    def capacity(self) -> dict[str, int] | None:
        """The sizes that the full view is padded to."""
        return self._episodes.capacity and dict(self._episodes.capacity)

    @property
    def operator_names(self) -> tuple[str, ...]:
        """The rows of an Operators or a Control environment."""
        return self._episodes.operator_names

    def seeding(self, index: int) -> tuple[np.random.Generator, int]:
        """One environment's generator, and the seed that it began with."""
        if (index := self._checked(index)) not in self._generators:
            self._generators[index] = seeding.np_random()
        return self._generators[index]

    def instance(self, index: int) -> Instance:
        return self._episodes.instance(self._checked(index))

    def state(self, index: int) -> Any:
        """The live arrays behind one environment's observation. Read them; do not write to them."""
        return self._episodes.state(self._checked(index))

    @one_thread_at_a_time
    def decisions(self, index: int) -> list[dict[str, Any]]:
        """What each legal action of one Dispatch environment would do."""
        return self._episodes.decisions(self._checked(index))

    @one_thread_at_a_time
    def result(self, index: int) -> Result:
        """What one environment's episode has found. After a reset, ask `last_episode`."""
        return self._episodes.result(self._checked(index))

    @one_thread_at_a_time
    def last_episode(self, index: int) -> tuple[Instance, Result]:
        """The instance and the result of the last episode that ended in one environment. They outlast a reset."""
        return self._episodes.last_episode(self._checked(index))

    @one_thread_at_a_time
    def render(self) -> Any:
        return tuple(render(self._episodes, index, self.render_mode) for index in range(self.num_envs))

    def _checked(self, index: int) -> int:
        return Node(index, "index").index(self.num_envs, "environment")

    @one_thread_at_a_time
    def call(self, name: str, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
        """[environment] What its method of that name returns, or its attribute if that is no method."""
        found = (getattr(Member(self, index), name) for index in range(self.num_envs))
        return tuple(each(*arguments, **keywords) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """[environment] As in Gymnasium's own vector environments, a method is called."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """One value for all, or a list or a tuple with one for each. Those that the environments read, they share."""
        if not isinstance(values, list | tuple):
            values = [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"values: has {len(values)} values, expected {self.num_envs}, one per environment")
        if name in _SETTABLE:
            if any(value != values[0] for value in values):
                raise InputError(f"the environments share their {name}, so all the values must be the same")
            setattr(self, name, check_render_mode(values[0]) if name == "render_mode" else values[0])
        elif name not in self._attributes and Member(self, 0).has(name):
            raise InputError(f"the environments' {name} cannot be set; make new ones, or pass options to reset()")
        else:
            self._attributes[name] = list(values)

    def close_extras(self, **keywords: Any) -> None:
        self._threads.dismiss()
