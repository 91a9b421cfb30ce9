"""The wrapper and the torch network that the recipe in `agents/weights/jobshop-policy` names.

They use `train` as a user's would. The solver plays the same weights with NumPy, so that it needs no torch.
"""

from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from gymnasium.vector import VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space
from torch import Tensor, nn
from torch.nn import functional

from .conflicts import by_action, read_shops
from .features import COLUMN, WINDOW, describe
from .network import first_weights, forward

_PASSED_ON = ("next_operation", "start", "end")  # from which the loss works out how long each operation waits


class Conflicts(VectorWrapper):
    """Shows the features of the next conflict, and masks every action but its rivals'."""

    def __init__(self, envs: VectorEnv) -> None:
        super().__init__(envs)
        view: Any = envs.single_observation_space
        jobs, _, machines = view["times"].shape
        own = {
            "rows": spaces.Box(-np.inf, np.inf, (jobs, WINDOW, len(COLUMN)), np.float32),
            "groups": spaces.Box(0, 1, (jobs * WINDOW, machines + 1), np.float32),
        }
        self.single_observation_space = spaces.Dict(own | {name: view[name] for name in _PASSED_ON})
        self.observation_space = batch_space(self.single_observation_space, envs.num_envs)

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        return self._shown(*self.env.reset(**arguments))

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        views, rewards, terminated, truncated, info = self.env.step(actions)
        shown, info = self._shown(views, info)
        return shown, rewards, terminated, truncated, info

    def _shown(self, views: Any, info: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        shops, space = read_shops(views), self.observation_space
        assert isinstance(space, spaces.Dict)
        shown = {name: np.zeros(space[name].shape or (), np.float32) for name in ("rows", "groups")}
        open_ones = np.flatnonzero(shops.rivals.sum(axis=1) > 1)  # no other is asked about
        shown["rows"][open_ones], shown["groups"][open_ones] = describe(shops, open_ones)
        masks = by_action(shops, shops.rivals, False)
        return shown | {name: views[name] for name in _PASSED_ON}, info | {"action_mask": masks}


class Network(nn.Module):
    def __init__(self, observation_space: Any, action_space: Any, width: int, layers: int) -> None:
        super().__init__()
        generator = np.random.default_rng(int(torch.randint(2**31, ())))
        for name, array in first_weights(width, layers, generator).items():
            self.register_parameter(name, nn.Parameter(torch.from_numpy(array)))

    def forward(self, seen: dict[str, Tensor]) -> Tensor:
        """A job has one score for all machines, of which the mask leaves one."""
        return self._think(seen)[0]

    def _think(self, seen: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
        scores, state = forward(dict(self.named_parameters()), seen["rows"], seen["groups"], torch)
        return scores.repeat_interleave(seen["groups"].shape[2] - 1, dim=1), state

    def imitation_loss(
        self, seen: dict[str, Tensor], masks: Tensor, actions: Tensor, last: dict[str, Tensor]
    ) -> Tensor:
        """Of the choice, and of guessing how long every row's operation waits, which teaches far more in one pass."""
        scores, state = self._think(seen)
        choice = functional.cross_entropy(scores.masked_fill(~masks, -torch.inf), actions)
        waits = _waits(seen["next_operation"], actions // (seen["groups"].shape[2] - 1), last["start"], last["end"])
        misses = (state @ self.get_parameter("wait"))[..., 0] + 1.5 - waits.clamp(min=0).log1p()
        real = seen["rows"][..., COLUMN.real].flatten(1)
        return choice + (real * misses**2).sum() / real.sum()


def _waits(next_operation: Tensor, winner: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """[conflict, row] From the winner's start until that operation's, in mean operations."""
    steps = (next_operation[..., None] + torch.arange(WINDOW, device=start.device)).clamp(max=start.shape[2] - 1)
    starts = start.gather(2, steps)
    now = starts[:, :, 0].gather(1, winner[:, None])
    unit = (end - start).sum(dim=(1, 2)) / (end > 0).sum(dim=(1, 2))
    return (starts.flatten(1) - now) / unit[:, None]
