"""The torch network that a run trains, ours or the user's, and trying it before any training."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from gymnasium import spaces
from torch import Tensor, nn
from torch.distributions import Distribution

from ...envs.episodes import map_arrays
from ...tools.errors import InputError
from ...tools.importing import import_named
from ..playing.torch_network import arrays_of, as_tensors, build, checked_device, forward
from ..sb3_policy import RowScorer
from .mix import Mix
from .settings import ACTOR_CRITICS, Settings

# How far a new Dispatch agent leans to the top rows. Action values lie far closer together than logits.
_LOGIT_PRIOR, _VALUE_PRIOR = 2.0, 0.05
_TRIED_AT = (0, 1, 4, 16, 64)  # the steps of random play at which a network is tried
_TRIED_ON = 3  # episodes


def row_options(mix: Mix, settings: Settings) -> dict[str, Any]:
    """Of our own network."""
    prior = 0.0 if mix.kind == "Operators" else _VALUE_PRIOR if settings.algo == "dqn" else _LOGIT_PRIOR
    return {"width": settings.width, "prior": prior if settings.prior is None else settings.prior}


class RowNetwork(nn.Module):
    """Our own network, in the form that a user's has."""

    def __init__(self, observation_space: spaces.Box, action_space: spaces.Discrete, width: int, prior: float) -> None:
        super().__init__()
        self.scorer = RowScorer(int(action_space.n), observation_space.shape[1], width, prior)

    def forward(self, tables: Tensor) -> Tensor:
        return self.scorer.forward_actor(tables.float().flatten(1))


def new_network(mix: Mix, settings: Settings) -> nn.Module:
    shown = mix.observation_space, mix.action_space
    if settings.network is None:
        return build(RowNetwork, shown, row_options(mix, settings))
    return build(import_named(settings.network), shown, settings.network_options)


def weights_of(network: nn.Module) -> dict[str, np.ndarray]:
    """An agent's arrays."""
    return network.scorer.arrays() if isinstance(network, RowNetwork) else arrays_of(network)


@contextmanager
def lean_torch(settings: Settings) -> Iterator[None]:
    """Small networks gain little from more threads, and one thread makes the weights repeatable."""
    threads, validates = torch.get_num_threads(), Distribution._validate_args
    torch.set_num_threads(settings.workers if settings.network else 1)
    Distribution.set_default_validate_args(False)
    torch.set_flush_denormal(True)  # tiny gradients would slow every step
    try:
        yield
    finally:
        torch.set_flush_denormal(False)
        torch.set_num_threads(threads)
        Distribution.set_default_validate_args(validates)


def try_network(mix: Mix, settings: Settings) -> None:
    """Raise what training a user's network would soon run into."""
    device = checked_device(settings.device)
    with torch.random.fork_rng(devices=[]), lean_torch(settings):
        network = new_network(mix, settings).to(device)
        name = type(network).__name__
        for seen, masks in _samples(mix):
            with torch.no_grad():  # `solve` gives it a batch of one, which a bare `squeeze()` gets wrong
                forward(
                    network.eval(),
                    as_tensors(map_arrays(lambda each: each[:1], seen), device),
                    as_tensors(masks[:1], device),
                )
            scores, values = forward(network.train(), as_tensors(seen, device), as_tensors(masks, device))
            if values is None and settings.algo in ACTOR_CRITICS:
                raise InputError(
                    f"network: {settings.algo} needs values too, so {name} must return (scores, values); "
                    "reinforce, imitate and dqn need only scores"
                )
            if not scores.requires_grad:
                raise InputError(f"network: the scores of {name} depend on no weight that can be trained")
            scores.logsumexp(dim=1).sum().backward()
            for part, weight in network.named_parameters():
                if weight.grad is not None and not weight.grad.isfinite().all():
                    raise InputError(f"network: the gradient of {name}.{part} is NaN, as when a padded row's score is")


def _samples(mix: Mix) -> Iterator[tuple[Any, np.ndarray]]:
    generator = np.random.default_rng(0)
    for teams in mix.probes(_TRIED_ON):
        for step in range(max(_TRIED_AT) + 1):
            if teams.exchange.done.any():
                break
            if step in _TRIED_AT:
                yield teams.episodes.observations(), teams.exchange.masks.copy()
            teams.step(teams.episodes.random_actions(generator), restart=False)
