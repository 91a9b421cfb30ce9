"""A table of action values, whose states are a coarse summary of the observation."""

from collections.abc import Mapping, Sequence

import numpy as np

_STAGES, _STALLS, _CROWDS = 4, 3, 4
STATES = _STAGES * _STALLS * _CROWDS


def states(tables: np.ndarray, feature_names: Sequence[str]) -> np.ndarray:
    """[episode] The quarter of the episode, the steps without gain (0, 1 to 3, more), and the rows on offer."""
    stage = np.minimum(
        (tables[..., feature_names.index("progress")].max(axis=1) * _STAGES).astype(np.int64), _STAGES - 1
    )
    stall = 0 * stage
    if "stall" in feature_names:
        stall = np.searchsorted([0.1, 0.45], tables[..., feature_names.index("stall")].max(axis=1))
    crowd = np.searchsorted([3, 7, 12], tables[:, :, 0].sum(axis=1))
    return (stage * _STALLS + stall) * _CROWDS + crowd


def scores(arrays: Mapping[str, np.ndarray], tables: np.ndarray, feature_names: Sequence[str]) -> np.ndarray:
    """[episode, row] Rows beyond those it was trained with are never preferred."""
    values, rows = arrays["values"][states(tables, feature_names)], tables.shape[1]
    return np.pad(values[:, :rows], ((0, 0), (0, max(rows - values.shape[1], 0))), constant_values=-1e30)
