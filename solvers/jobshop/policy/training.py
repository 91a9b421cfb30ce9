"""The wrapper and the torch network that the recipe in `agents/weights/jobshop-policy` names.

They use `train` as a user's would. The solver plays the same weights in a kernel, so that it needs no torch.
"""

from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from gymnasium.vector import VectorEnv, VectorWrapper
from gymnasium.vector.utils import batch_space
from torch import Tensor, nn
from torch.nn import functional

from .features import BOUNDS, COLUMN, Bounds
from .full_view import read_views
from .network import LOUDEST
from .part import WINDOW

_PASSED_ON = ("next_operation", "start", "end")  # from which the loss works out how long each operation waits


class NearConflicts(VectorWrapper):
    """Shows the features of the jobs nearest to the next conflict, and masks every action but its rivals'."""

    features = len(COLUMN)

    def __init__(self, envs: VectorEnv) -> None:
        super().__init__(envs)
        view: Any = envs.single_observation_space
        jobs, steps, machines = view["times"].shape
        self._bounds = self.bounds(jobs, steps)
        slots = self._bounds.read_jobs
        own: dict[str, spaces.Space] = {
            "jobs": spaces.Box(0, jobs, (slots,), np.int64),
            "rows": spaces.Box(-np.inf, np.inf, (slots, WINDOW, self.features), np.float32),
            "groups": spaces.Box(0, 1, (slots * WINDOW, machines + 1), np.float32),
        }
        self.single_observation_space = spaces.Dict(own | {name: view[name] for name in _PASSED_ON})
        self.observation_space = batch_space(self.single_observation_space, envs.num_envs)

    def bounds(self, jobs: int, steps: int) -> Bounds:
        return BOUNDS._replace(read_jobs=min(BOUNDS.read_jobs, jobs))

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        return self._shown(*self.env.reset(**arguments))

    def step(self, actions: Any) -> tuple[Any, Any, Any, Any, dict[str, Any]]:
        views, rewards, terminated, truncated, info = self.env.step(actions)
        shown, info = self._shown(views, info)
        return shown, rewards, terminated, truncated, info

    def _shown(self, views: Any, info: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
        pictures = read_views(views, self._bounds)
        shown = {"jobs": pictures.jobs, "rows": pictures.rows[..., : self.features], "groups": pictures.groups}
        return shown | {name: views[name] for name in _PASSED_ON}, info | {"action_mask": pictures.masks}


class Conflicts(NearConflicts):
    """Shows the whole shop, and fewer features. Agents that were trained by the recipe of release c74f4e6 name it."""

    features = COLUMN.position

    def bounds(self, jobs: int, steps: int) -> Bounds:
        return Bounds(jobs, jobs, jobs * steps)


class Network(nn.Module):
    """The feature `real` is always 1, so the first layer needs no bias."""

    def __init__(self, observation_space: Any, action_space: Any, width: int, layers: int) -> None:
        super().__init__()
        features, self._layers = observation_space["rows"].shape[-1], layers
        shapes = {"read": (features, width), "judge": (width, width), "score": (width, 1), "wait": (width, 1)}
        for layer in range(layers):
            shapes |= {f"{name}{layer}": (width, width) for name in ("attend", "say", "from_group", "own", "update")}
            shapes |= {f"to_job{layer}": (WINDOW * width, 2 * width), f"from_job{layer}": (2 * width, WINDOW * width)}
            self.register_parameter(f"bias{layer}", nn.Parameter(torch.zeros(width)))
        for name, shape in shapes.items():
            scale = 0.3 if name.startswith("update") else 1  # so that it starts near a network of one layer
            self.register_parameter(name, nn.Parameter(torch.randn(shape) * scale * shape[0] ** -0.5))

    def forward(self, seen: dict[str, Tensor]) -> Tensor:
        """A job has one score for all machines, of which the mask leaves one."""
        return self._think(seen)[0]

    def _think(self, seen: dict[str, Tensor]) -> tuple[Tensor, Tensor]:
        """[shop, action] The scores, and [shop, row, channel] the last layer's rows."""
        weights, groups, (shops, slots) = dict(self.named_parameters()), seen["groups"], seen["jobs"].shape
        rows, members = seen["rows"].flatten(1, 2), groups.transpose(1, 2)
        real, state = rows[..., :1], rows @ weights["read"]
        for layer in range(self._layers):
            attention = (state @ weights[f"attend{layer}"]).clamp(-LOUDEST, LOUDEST).exp()
            heard = members @ (attention * (state @ weights[f"say{layer}"])) / (members @ attention + 1)
            job = (state.view(shops, slots, -1) @ weights[f"to_job{layer}"]).relu() @ weights[f"from_job{layer}"]
            mixed = state @ weights[f"own{layer}"] + job.view(state.shape)
            mixed = mixed + groups @ (heard @ weights[f"from_group{layer}"] + weights[f"bias{layer}"])
            state = state + real * (mixed.relu() @ weights[f"update{layer}"])
        by_slot = ((state[:, ::WINDOW] @ weights["judge"]).relu() @ weights["score"])[..., 0]
        by_job = by_slot.new_zeros(shops, seen["start"].shape[1] + 1).scatter(1, seen["jobs"], by_slot)[:, :-1]
        return by_job.repeat_interleave(groups.shape[2] - 1, dim=1), state

    def imitation_loss(
        self, seen: dict[str, Tensor], masks: Tensor, actions: Tensor, last: dict[str, Tensor]
    ) -> Tensor:
        """Of the choice, and of guessing how long every row's operation waits, which teaches far more in one pass."""
        scores, state = self._think(seen)
        choice = functional.cross_entropy(scores.masked_fill(~masks, -torch.inf), actions)
        waits = _waits(seen, actions // (seen["groups"].shape[2] - 1), last["start"], last["end"])
        misses = (state @ self.get_parameter("wait"))[..., 0] + 1.5 - waits.clamp(min=0).log1p()
        real = seen["rows"][..., COLUMN.real].flatten(1)
        return choice + (real * misses**2).sum() / real.sum()


def _waits(seen: dict[str, Tensor], winner: Tensor, start: Tensor, end: Tensor) -> Tensor:
    """[conflict, row] From the winner's start until that operation's, in mean operations."""
    steps = (seen["next_operation"][..., None] + torch.arange(WINDOW, device=start.device)).clamp(
        max=start.shape[2] - 1
    )
    starts = start.gather(2, steps)
    now = starts[:, :, 0].gather(1, winner[:, None])
    read = starts.take_along_dim(seen["jobs"].clamp(max=start.shape[1] - 1)[..., None], 1)
    unit = (end - start).sum(dim=(1, 2)) / (end > 0).sum(dim=(1, 2))
    return (read.flatten(1) - now) / unit[:, None]
