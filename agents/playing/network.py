"""The row-scoring network in NumPy. `sb3_policy.RowScorer` is the same network in torch."""

from collections.abc import Mapping, Sequence

import numpy as np


def scores(arrays: Mapping[str, np.ndarray], tables: np.ndarray, _: Sequence[str]) -> np.ndarray:
    """[episode, row] Each row is embedded, joined with the mean of the real rows, and scored."""

    def layer(name: str, inputs: np.ndarray) -> np.ndarray:
        outputs = inputs @ arrays[f"{name}.weight"].T
        outputs += arrays[f"{name}.bias"]
        return outputs

    episodes, rows, features = tables.shape
    hidden = np.maximum(layer("first", tables.reshape(-1, features)), 0)
    hidden = np.maximum(layer("second", hidden), 0)
    real = tables[:, None, :, 0]
    mean = (real @ hidden.reshape(episodes, rows, -1))[:, 0] / np.maximum(real.sum(axis=2), 1)
    joined = layer("own", hidden).reshape(episodes, rows, -1)
    joined += layer("shared", mean)[:, None]
    own = layer("score", np.maximum(joined, 0).reshape(episodes * rows, -1)).reshape(episodes, rows)
    return own - arrays["prior"] * np.log1p(np.arange(rows, dtype=np.float32))
