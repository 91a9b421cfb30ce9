"""The environments that a Stable-Baselines3 learner trains on: every part of its mix, as one `VecEnv`."""

from typing import Any

import numpy as np
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from .mix import Mix


class SB3Mix(VecEnv):
    """Leaner than `SB3VecEnv`: only the last step of an episode has an info."""

    def __init__(self, mix: Mix) -> None:
        self.mix, self.first_seed = mix, 0
        self._returns, self._lengths = np.zeros(mix.count), np.zeros(mix.count, np.int64)
        super().__init__(mix.count, mix.observation_space, mix.action_space)

    def reset(self) -> np.ndarray:
        self._tables = self.mix.reset(self.first_seed)
        return self._tables

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> VecEnvStepReturn:
        self._tables, rewards, done = self.mix.step(self._actions)
        self._returns += rewards
        self._lengths += 1
        infos: list[dict[str, Any]] = [{}] * self.num_envs
        for index in np.flatnonzero(done).tolist():
            infos[index] = {"episode": {"r": self._returns.item(index), "l": self._lengths.item(index)}}
        self._returns[done] = self._lengths[done] = 0
        return self._tables, (rewards * self.mix.factors).astype(np.float32), done, infos

    def env_method(self, method_name: str, *arguments: Any, indices: Any = None, **keywords: Any) -> Any:
        if method_name != "action_masks":
            raise AttributeError(method_name)
        return self._tables[..., 0] > 0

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
