"""The network. Its one forward pass runs on NumPy's arrays for playing, and on torch's for training.

In each layer a row hears from the other rows of its job, and from those of its groups. A group attends to its
members channel by channel, so the cost grows with the number of rows and not with its square.
"""

from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numpy as np

from .conflicts import by_action, read_shops
from .features import COLUMN, WINDOW, describe

_LOUDEST = 8.0  # the most that a member's attention logit can be


def first_weights(width: int, layers: int, generator: np.random.Generator) -> dict[str, np.ndarray]:
    """The feature `real` is always 1, so the first layer needs no bias."""
    shapes = {"read": (len(COLUMN), width), "judge": (width, width), "score": (width, 1), "wait": (width, 1)}
    for layer in range(layers):
        square = ("attend", "say", "from_group", "own", "update")
        shapes |= {f"{name}{layer}": (width, width) for name in square}
        shapes |= {f"to_job{layer}": (WINDOW * width, 2 * width), f"from_job{layer}": (2 * width, WINDOW * width)}
    weights = {name: generator.normal(0, shape[0] ** -0.5, shape) for name, shape in shapes.items()}
    for layer in range(layers):
        weights[f"update{layer}"] *= 0.3  # so that it starts near a network of one layer
        weights[f"bias{layer}"] = np.zeros(width)
    return {name: array.astype(np.float32) for name, array in weights.items()}


def forward(weights: Mapping[str, Any], rows: Any, groups: Any, library: ModuleType = np) -> tuple[Any, Any]:
    """[shop, job] The scores, and [shop, row, channel] the last layer's rows."""
    shops, jobs = rows.shape[:2]
    rows, members = rows.reshape(shops, jobs * WINDOW, -1), groups.swapaxes(1, 2)
    real, state = rows[..., :1], rows @ weights["read"]
    rectified = getattr(library, "relu", None) or (lambda values: np.maximum(values, 0))
    for layer in range(sum(name.startswith("update") for name in weights)):
        attention = library.exp((state @ weights[f"attend{layer}"]).clip(-_LOUDEST, _LOUDEST))
        heard = members @ (attention * (state @ weights[f"say{layer}"])) / (members @ attention + 1)
        job = rectified(state.reshape(shops, jobs, -1) @ weights[f"to_job{layer}"]) @ weights[f"from_job{layer}"]
        mixed = state @ weights[f"own{layer}"] + job.reshape(state.shape)
        mixed = mixed + groups @ (heard @ weights[f"from_group{layer}"] + weights[f"bias{layer}"])
        state = state + real * (rectified(mixed) @ weights[f"update{layer}"])
    return (rectified(state[:, ::WINDOW] @ weights["judge"]) @ weights["score"])[..., 0], state


def scores(weights: Mapping[str, np.ndarray], observations: Mapping[str, np.ndarray], masks: np.ndarray) -> np.ndarray:
    """[shop, action] The network is asked only where there is more than one rival."""
    shops = read_shops(observations)
    by_job = np.where(shops.rivals, 0.0, -np.inf)
    open_ones = np.flatnonzero(shops.rivals.sum(axis=1) > 1)
    if open_ones.size:
        by_job[open_ones] += forward(weights, *describe(shops, open_ones))[0]
    return by_action(shops, by_job, -np.inf)
