"""One environment of a vector, seen on its own."""

from typing import Any

import numpy as np

from ..problems.instance import Instance
from ..problems.result import Result
from ..tools.errors import InputError
from .rendering import render

_OF_AN_EPISODE = ("instance", "state")


class Member:
    """It has the attributes that the environment would have if `gym.make` had made it, but cannot be stepped."""

    def __init__(self, envs: Any, index: int) -> None:
        self._envs, self._index = envs, index

    def has(self, name: str) -> bool:
        """Also before the first reset, when there is no episode to ask."""
        return name in _OF_AN_EPISODE or hasattr(self, name)

    def __getattr__(self, name: str) -> Any:
        envs, index = self._envs, self._index
        if name in envs._attributes:
            return envs._attributes[name][index]
        if name in ("action_space", "observation_space"):
            return getattr(envs, f"single_{name}")
        if name in _OF_AN_EPISODE:
            return getattr(envs, name)(index)
        if name == "np_random":
            return envs.seeding(index)[0]
        if name == "np_random_seed":
            return envs.seeding(index)[1]
        if callable(getattr(type(envs), name, None)):
            raise AttributeError(f"the environments have no method {name!r} to call one by one")
        return getattr(envs, name)

    def get_wrapper_attr(self, name: str) -> Any:
        return getattr(self, name)

    def action_masks(self) -> np.ndarray:
        return self._envs._episodes.exchange.masks[self._index].copy()

    def decisions(self) -> list[dict[str, Any]]:
        return self._envs.decisions(self._index)

    def render(self) -> Any:
        return render(self._envs._episodes, self._index, self._envs.render_mode)

    def last_episode(self) -> tuple[Instance, Result]:
        return self._envs.last_episode(self._index)

    def result(self) -> Result:
        """An episode may be reset as soon as it ends. Where one under way has no result, this is the last one's."""
        try:
            return self._envs.result(self._index)
        except InputError:
            return self.last_episode()[1]
