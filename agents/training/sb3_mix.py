"""The environments that a Stable-Baselines3 learner trains on: every part of its mix, as one `VecEnv`."""

from typing import Any

import numpy as np
from gymnasium import spaces
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from ..sb3_network import with_mask
from .mix import Mix


class SB3Mix(VecEnv):
    """Leaner than `SB3VecEnv`: only the last step of an episode has an info.

    With `shows_masks`, it observes what the policies of `sb3_network.py` read.
    """

    def __init__(self, mix: Mix, shows_masks: bool) -> None:
        self.mix, self.first_seed, self._shows_masks = mix, 0, shows_masks
        self._returns, self._lengths = np.zeros(mix.count), np.zeros(mix.count, np.int64)
        space = mix.observation_space
        if shows_masks:
            space = spaces.Dict(list(with_mask(space, spaces.Box(0, 1, (int(mix.action_space.n),), np.bool_)).items()))
        super().__init__(mix.count, space, mix.action_space)

    def reset(self) -> Any:
        return self._shown(self.mix.reset(self.first_seed))

    def _shown(self, observations: Any) -> Any:
        if not self._shows_masks:
            return observations
        return with_mask(observations, self.mix.masks() & ~self.mix.waiting()[:, None])

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, done = self.mix.step(self._actions)
        self._returns += rewards
        self._lengths += 1
        infos: list[dict[str, Any]] = [{}] * self.num_envs
        for index in np.flatnonzero(done).tolist():
            infos[index] = {"episode": {"r": self._returns.item(index), "l": self._lengths.item(index)}}
        self._returns[done] = self._lengths[done] = 0
        return self._shown(observations), (rewards * self.mix.factors).astype(np.float32), done, infos

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> Any:
        if method_name != "action_masks":
            raise AttributeError(method_name)
        return self.mix.masks()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        if attr_name not in ("render_mode", "action_masks"):
            raise AttributeError(attr_name)
        return [None] * self.num_envs

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        raise AttributeError(attr_name)

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False] * self.num_envs

    def close(self) -> None:
        """Nothing is held open."""
