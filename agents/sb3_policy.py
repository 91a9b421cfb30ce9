"""Stable-Baselines3 policies that score each row with shared weights, and so serve tables of any length."""

from functools import cached_property
from typing import Any

import numpy as np
import torch
from sb3_contrib.common.maskable.distributions import MaskableCategorical, MaskableCategoricalDistribution
from sb3_contrib.common.maskable.policies import MaskableActorCriticPolicy
from stable_baselines3.common.policies import ActorCriticPolicy
from stable_baselines3.dqn.policies import DQNPolicy, QNetwork
from torch import Tensor, nn


class RowScorer(nn.Module):
    """Embeds each row, joins it with the mean of the real rows, and scores it. The critic reads that mean.

    A score also falls by `prior` times the logarithm of the row's rank. Where rows come best first, a
    prior of 2 or 3 lets training start from the rule that ranked them. It is learned like any weight.
    """

    def __init__(self, rows: int, features: int, width: int, prior: float) -> None:
        super().__init__()
        self.features = features
        self.first, self.second = nn.Linear(features, width), nn.Linear(width, width)
        self.own, self.shared = nn.Linear(width, width), nn.Linear(width, width)
        self.score = nn.Linear(width, 1)
        self.prior = nn.Parameter(torch.tensor(float(prior)))
        self.critic = nn.Sequential(nn.Linear(width + features, 2 * width), nn.ReLU())
        self.latent_dim_pi, self.latent_dim_vf = rows, 2 * width
        for layer in (self.first, self.second, self.own, self.shared, self.score):
            nn.init.orthogonal_(layer.weight, 0.01 if layer is self.score else 2**0.5)
            nn.init.zeros_(layer.bias)

    def forward(self, flat: Tensor) -> tuple[Tensor, Tensor]:
        """Padding is never computed, and scores far below any real row."""
        tables = flat.reshape(len(flat), -1, self.features)
        real = tables[..., 0] > 0
        episode, row = real.nonzero(as_tuple=True)
        hidden = self.second(self.first(tables[episode, row]).relu_()).relu_()
        total = hidden.new_zeros(len(tables), hidden.shape[1]).index_add_(0, episode, hidden)
        mean = total / real.sum(dim=1, keepdim=True).clamp(min=1)
        scores = self.score((self.own(hidden) + self.shared(mean).index_select(0, episode)).relu_())[:, 0]
        scores = scores - self.prior * row.log1p()
        logits = scores.new_full(real.shape, -1e8).index_put_((episode, row), scores)
        return logits, self.critic(torch.cat([mean, tables[:, 0]], dim=1))

    def forward_actor(self, flat: Tensor) -> Tensor:
        return self(flat)[0]

    def forward_critic(self, flat: Tensor) -> Tensor:
        return self(flat)[1]

    def arrays(self) -> dict[str, np.ndarray]:
        """What `network.scores` needs."""
        return {name: value.cpu().numpy().copy() for name, value in self.state_dict().items() if "critic" not in name}


class _RowChoice(MaskableCategoricalDistribution):
    """Its parent normalises the logits three times for each use, which took 14% of a no-wait training."""

    def proba_distribution(self, action_logits: Tensor) -> "_RowChoice":
        self._logits = action_logits.view(-1, self.action_dim)
        self.apply_masking(None)
        return self

    def apply_masking(self, masks: Any) -> None:
        self._masks = masks
        vars(self).pop("_log_chances", None)

    @cached_property
    def _log_chances(self) -> Tensor:
        if self._masks is None:
            return self._logits.log_softmax(dim=1)
        masks = torch.as_tensor(self._masks, dtype=torch.bool, device=self._logits.device).view(self._logits.shape)
        return torch.where(masks, self._logits, -1e8).log_softmax(dim=1)

    @property
    def distribution(self) -> MaskableCategorical:
        return MaskableCategorical(logits=self._logits, masks=self._masks)

    @distribution.setter
    def distribution(self, value: Any) -> None:
        """The parent's constructor sets it to None."""

    def log_prob(self, actions: Tensor) -> Tensor:
        return self._log_chances.gather(1, actions.long().view(-1, 1))[:, 0]

    def entropy(self) -> Tensor:
        return -(self._log_chances.exp() * self._log_chances).sum(dim=1)

    def sample(self) -> Tensor:
        return self._log_chances.exp().multinomial(1, replacement=True)[:, 0]

    def mode(self) -> Tensor:
        return self._log_chances.argmax(dim=1)


class _ScoresRows:
    """Puts a `RowScorer` in the place of an actor-critic policy's two networks and its action layer."""

    action_net: Any
    mlp_extractor: Any

    def __init__(self, *arguments: Any, width: int = 48, prior: float = 0.0, **keywords: Any) -> None:
        self.scorer_kwargs: dict[str, Any] = {"width": width, "prior": prior}
        super().__init__(*arguments, **keywords | {"ortho_init": False})

    def _build_mlp_extractor(self: Any) -> None:
        rows, features = self.observation_space.shape
        self.mlp_extractor = RowScorer(rows, features, **self.scorer_kwargs)

    def _build(self: Any, lr_schedule: Any) -> None:
        super()._build(lr_schedule)  # type: ignore[misc]
        self.action_net = nn.Identity()
        self.optimizer = self.optimizer_class(self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs)

    def _get_constructor_parameters(self: Any) -> dict[str, Any]:
        return super()._get_constructor_parameters() | self.scorer_kwargs  # type: ignore[misc]

    @property
    def scorer(self: Any) -> RowScorer:
        """The torch module that scores the rows."""
        return self.mlp_extractor


class RowPolicy(_ScoresRows, ActorCriticPolicy):
    """A Stable-Baselines3 policy for PPO and A2C, which scores every row of an observation with the same weights.

    It rules out the padding rows by column 0, so it needs no mask from the algorithm. Pass the class to the algorithm,
    and set `width` and `prior` in `policy_kwargs`.

    Args:
        *arguments: The positional arguments of `ActorCriticPolicy`, which the algorithm supplies.
        width: The width of the network's layers, which is 48 by default.
        prior: How strongly the untrained network prefers the top rows, which is 0 by default. Dispatch lists its rows
            best first, so a positive value starts training from a good rule.
        **keywords: The other keywords of `ActorCriticPolicy`.
    """


class MaskableRowPolicy(_ScoresRows, MaskableActorCriticPolicy):
    """A Stable-Baselines3 policy for MaskablePPO, which scores every row of an observation with the same weights.

    Pass the class to the algorithm, and set `width` and `prior` in `policy_kwargs`.

    Args:
        *arguments: The positional arguments of `MaskableActorCriticPolicy`, which the algorithm supplies.
        width: The width of the network's layers, which is 48 by default.
        prior: How strongly the untrained network prefers the top rows, which is 0 by default. Dispatch lists its rows
            best first, so a positive value starts training from a good rule.
        **keywords: The other keywords of `MaskableActorCriticPolicy`.
    """

    def _build(self, lr_schedule: Any) -> None:
        self.action_dist = _RowChoice(int(self.action_space.n))  # type: ignore[attr-defined]
        super()._build(lr_schedule)


class _RowQNetwork(QNetwork):
    def __init__(self, *arguments: Any, width: int, prior: float, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        rows, features = self.observation_space.shape or ()
        self.scorer_kwargs = {"width": width, "prior": prior}
        self.scorer = RowScorer(rows, features, width, prior)
        self.q_net = nn.Sequential(nn.Linear(self.scorer.latent_dim_vf, 1))

    def forward(self, obs: Any) -> Tensor:
        """A state's value plus each row's advantage. Padding acts as row 0, so it is worth just less."""
        advantages, summary = self.scorer(self.extract_features(obs, self.features_extractor))
        return self.q_net(summary) + torch.where(obs[..., 0] > 0, advantages, advantages[:, :1] - 1e-3)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | self.scorer_kwargs


class RowQPolicy(DQNPolicy):
    """A Stable-Baselines3 policy for DQN, which scores every row of an observation with the same weights.

    Pass the class to the algorithm, and set `width` and `prior` in `policy_kwargs`.

    Args:
        *arguments: The positional arguments of `DQNPolicy`, which the algorithm supplies.
        width: The width of the network's layers, which is 48 by default.
        prior: How strongly the untrained network prefers the top rows, which is 0 by default. Dispatch lists its rows
            best first, so a positive value starts training from a good rule.
        **keywords: The other keywords of `DQNPolicy`.
    """

    def __init__(self, *arguments: Any, width: int = 48, prior: float = 0.0, **keywords: Any) -> None:
        self.scorer_kwargs: dict[str, Any] = {"width": width, "prior": prior}
        super().__init__(*arguments, **keywords)

    def make_q_net(self) -> QNetwork:
        return _RowQNetwork(**self.scorer_kwargs, **self._update_features_extractor(self.net_args)).to(self.device)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        return super()._get_constructor_parameters() | self.scorer_kwargs

    @property
    def scorer(self: Any) -> RowScorer:
        """The torch module that scores the rows."""
        return self.q_net.scorer
