"""Stable-Baselines3 policies around a user's network. Saved `model.zip` files name this module.

The algorithm observes a dictionary: the network's own observation, and the mask under `MASK`. So PPO, A2C and DQN keep
to the legal actions as MaskablePPO does. An episode that has no decision to make has an empty mask, and the network is
not asked about it.
"""

from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3 import DQN
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from stable_baselines3.dqn.policies import DQNPolicy, QNetwork
from torch import Tensor, nn

from ..tools.importing import import_named
from .playing.torch_network import build, forward

MASK, TABLE = "shopgym mask", "shopgym table"  # the second holds an observation that is no dictionary


def with_mask(observations: Any, masks: Any) -> dict[str, Any]:
    """Of arrays, or of spaces."""
    return {
        **({TABLE: observations} if isinstance(observations, np.ndarray | spaces.Box) else observations),
        MASK: masks,
    }


class OwnNetwork(BaseFeaturesExtractor):
    """Its features are the network's masked scores, and then its value."""

    def __init__(self, observation_space: spaces.Dict, network: str, options: dict[str, Any]) -> None:
        boxes: dict[str, Any] = dict(observation_space)
        actions = boxes.pop(MASK).shape[0]
        super().__init__(observation_space, actions + 1)
        self._dtypes = {name: torch.as_tensor(np.zeros(0, box.dtype)).dtype for name, box in boxes.items()}
        own = boxes[TABLE] if TABLE in boxes else spaces.Dict(list(boxes.items()))
        self.network = build(import_named(network), (own, spaces.Discrete(actions)), options)

    def forward(self, observations: dict[str, Tensor]) -> Tensor:
        masks = observations[MASK] > 0
        asked, features = masks.any(dim=1), torch.zeros(len(masks), self.features_dim, device=masks.device)
        if asked.any():
            # Stable-Baselines3 has made floats of them all.
            seen = {name: observations[name][asked].to(dtype) for name, dtype in self._dtypes.items()}
            scores, values = forward(self.network, seen.get(TABLE, seen), masks[asked])
            features[asked, :-1] = scores
            features[asked, -1] = 0 if values is None else values
        # Even a batch in which nobody was asked must have a gradient.
        return features if asked.any() else features.requires_grad_()


class _Columns(nn.Module):
    def __init__(self, start: int | None, stop: int | None) -> None:
        super().__init__()
        self._columns = slice(start, stop)

    def forward(self, features: Tensor) -> Tensor:
        return features[:, self._columns]


_BARE: dict[str, Any] = {"features_extractor_class": OwnNetwork, "net_arch": [], "normalize_images": False}


class _BareActorCritic:
    """It adds no layer to the network, and leaves its first weights alone."""

    action_net: Any
    value_net: Any

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords | _BARE | {"ortho_init": False})

    def _build(self: Any, lr_schedule: Any) -> None:
        self._build_mlp_extractor()
        self.action_net, self.value_net = _Columns(None, -1), _Columns(-1, None)
        self.optimizer = self.optimizer_class(self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs)

    @property
    def network(self: Any) -> nn.Module:
        return self.features_extractor.network


class OwnPolicy(_BareActorCritic, ActorCriticPolicy):
    pass


class MaskableOwnPolicy(_BareActorCritic, MaskableActorCriticPolicy):
    pass


class OwnQPolicy(DQNPolicy):
    """The network's scores are the actions' values."""

    def __init__(self, *arguments: Any, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords | _BARE)

    def make_q_net(self) -> QNetwork:
        q_net = super().make_q_net()
        q_net.q_net = nn.Sequential(_Columns(None, -1))
        return q_net

    @property
    def network(self: Any) -> nn.Module:
        return self.q_net.features_extractor.network


class MaskedDQN(DQN):
    """It explores among the legal actions. On the full view, most others are illegal."""

    def _sample_action(self, learning_starts: int, action_noise: Any = None, n_envs: int = 1) -> tuple[Any, Any]:
        seen: Any = self._last_obs
        actions = (seen[MASK] * np.random.random(seen[MASK].shape)).argmax(axis=1)
        if self.num_timesteps >= learning_starts:
            best = self.policy.predict(seen)[0]
            actions = np.where(np.random.random(n_envs) < self.exploration_rate, actions, best)
        return actions, actions
