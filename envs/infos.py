"""Other layouts of an `info`. In a vector environment's, `_key` flags the environments that have `key`."""

from typing import Any

import numpy as np

_BY_OBJECTIVE = ("estimates", "scales", "objectives")


def flattened(info: dict[str, Any]) -> dict[str, Any]:
    """With an array over the objectives in place of each dictionary, which TorchRL cannot read."""
    flat = dict(info)
    for key in info.keys() & _BY_OBJECTIVE:
        flat[key] = np.array([value for name, value in info[key].items() if name[0] != "_"], np.float64).T
    if "final_info" in info:
        flat["final_info"] = flattened(info["final_info"])
    return flat


def one_by_one(info: dict[str, Any]) -> list[dict[str, Any]]:
    """[environment] Of a vector environment's `info`. Where one lacks a key, its value there means nothing."""
    columns = {
        name: one_by_one(value) if isinstance(value, dict) else value if value.ndim > 1 else value.tolist()
        for name, value in info.items()
        if not name.startswith("_")
    }
    return [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]


def side_by_side(infos: list[dict[str, Any]], indices: list[int], count: int) -> dict[str, Any]:
    """A vector environment's `info`, from those of some of its `count` environments. They must have the same keys.

    Gymnasium's own `_add_info` takes one environment at a time, which is slow when hundreds end together.
    """
    merged: dict[str, Any] = {}
    for key, first in infos[0].items():
        values: Any = [info[key] for info in infos]
        if isinstance(first, dict):
            merged[key] = side_by_side(values, indices, count)
        else:
            merged[key] = _spread(np.array(values), indices, count)
        merged[f"_{key}"] = _spread(np.ones(len(indices), np.bool_), indices, count)
    return merged


def _spread(values: np.ndarray, indices: list[int], count: int) -> np.ndarray:
    array = np.zeros((count, *values.shape[1:]), values.dtype)
    array[indices] = values
    return array
