"""The spaces of a table of candidates. The action spaces are Gymnasium's, but also sample under a boolean mask."""

from typing import Any

import numpy as np
from gymnasium import spaces


class _TakesFlags:
    def __reduce_ex__(self, protocol: Any) -> Any:
        """It is pickled as Gymnasium's own class, so that a saved model opens where shopgym is not installed."""
        return object.__new__, (type(self).__bases__[1],), vars(self)


class Discrete(_TakesFlags, spaces.Discrete):
    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        return super().sample(_as_numbers(mask), probability)


class MultiDiscrete(_TakesFlags, spaces.MultiDiscrete):
    def sample(self, mask: Any = None, probability: Any = None) -> Any:
        """The mask may be a vector environment's: one array, with a line for each environment."""
        return super().sample(None if mask is None else tuple(map(_as_numbers, mask)), probability)


def _as_numbers(mask: Any) -> Any:
    return mask.astype(np.int8) if getattr(mask, "dtype", None) == np.bool_ else mask


def taking_flags(space: Any) -> Any:
    """Gymnasium's action space as one of ours, with the same generator."""
    kinds: dict[type, Any] = {spaces.Discrete: Discrete, spaces.MultiDiscrete: MultiDiscrete}
    ours = object.__new__(kinds.get(type(space), type(space)))
    vars(ours).update(vars(space))
    return ours
