"""A saved moment of an episode."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..problems.instance import Instance
from ..tools.errors import InputError
from ..tools.files.fields import Node


@dataclass(frozen=True, eq=False, repr=False)
class Snapshot:
    """Nothing changes it, and it shares only constant data with the environment."""

    settings: dict[str, Any]  # the arguments that an environment must share with the one that it came from
    instance: Instance
    has_ended: bool
    arrays: list[np.ndarray]  # the observation, the mask, and what else the environment keeps beside the state
    state: Any

    def __repr__(self) -> str:
        return f"<snapshot of a {self.settings['kind']} episode on {self.instance.name!r}>"


def require_fit(saved: Any, settings: dict[str, Any]) -> None:
    if not isinstance(saved, Snapshot):
        raise Node(saved, "saved").expected("what snapshot() returned")
    if saved.settings != settings:
        name = next(name for name in settings | saved.settings if saved.settings.get(name) != settings.get(name))
        raise InputError(
            f"the snapshot is from an environment with {name}={saved.settings.get(name)!r}, "
            f"and this one has {name}={settings.get(name)!r}"
        )


def copies(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """An instance's own arrays are read-only, and so need no copy."""
    return {name: array.copy() if array.flags.writeable else array for name, array in arrays.items()}


def shapes(arrays: dict[str, np.ndarray]) -> list[tuple[str, tuple[int, ...]]]:
    return [(name, array.shape) for name, array in arrays.items()]


def write_back(arrays: Iterable[np.ndarray], saved: Iterable[np.ndarray]) -> None:
    for array, values in zip(arrays, saved, strict=True):
        if array.flags.writeable:
            array[...] = values
