"""The states that a Q-table tells apart. Each goes by its name, so a table can be read, and saved without pickling."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any

import numpy as np

from ...tools.errors import InputError
from ...tools.importing import describe_error

Namer = Callable[[np.ndarray], list[str]]  # from a batch of observations to their states
_LEAST_STALL = 0.1  # of the feature `stall`: one step without a gain is above it
_STALLS, _CROWDS = ("gaining", "1-3 steps stalled", "4+ steps stalled"), ("1-3", "4-7", "8-12", "13+")
COARSE_STATES = tuple(
    f"quarter {quarter}, {stall}, {crowd} rows" for quarter, stall, crowd in product((1, 2, 3, 4), _STALLS, _CROWDS)
)


def _column(tables: np.ndarray, feature_names: Sequence[str], name: str) -> np.ndarray:
    """[episode] Of a feature that all the real rows share."""
    return tables[..., feature_names.index(name)].max(axis=1)


def coarse_states(feature_names: Sequence[str], tables: np.ndarray) -> list[str]:
    """Those of Dispatch, and of the tables that the first two releases trained on Operators."""
    quarter = np.minimum((_column(tables, feature_names, "progress") * 4).astype(np.int64), 3)
    stall = 0 * quarter
    if "stall" in feature_names:
        stall = np.searchsorted([_LEAST_STALL, 0.45], _column(tables, feature_names, "stall"))
    crowd = np.searchsorted([3, 7, 12], tables[:, :, 0].sum(axis=1))
    return [COARSE_STATES[each] for each in ((quarter * len(_STALLS) + stall) * len(_CROWDS) + crowd).tolist()]


def aims(feature_names: Sequence[str], tables: np.ndarray) -> list[str]:
    """The objective that the next step of a search aims at most. One run has too few steps to tell more apart."""
    columns = [column for column, name in enumerate(feature_names) if name.startswith("aim_")]
    chosen = tables[..., columns].max(axis=1).argmax(axis=1)
    return [feature_names[columns[each]].removeprefix("aim_") for each in chosen.tolist()]


def search_states(feature_names: Sequence[str], tables: np.ndarray) -> list[str]:
    """The aim, the half of the budget, and whether the last step gained."""
    progress, stall = (_column(tables, feature_names, name).tolist() for name in ("progress", "stall"))
    return [
        f"{aim}, {'early' if done < 0.5 else 'late'}, {'gaining' if idle < _LEAST_STALL else 'stalled'}"
        for aim, done, idle in zip(aims(feature_names, tables), progress, stall, strict=True)
    ]


def own_states(function: Callable[[np.ndarray], Any], tables: np.ndarray) -> list[str]:
    """Those of a user's function of one observation."""
    try:
        return [_name_of(function(table.copy())) for table in tables]
    except Exception as error:
        raise InputError(f"state: {describe_error(error)}") from error


def _name_of(state: Any) -> str:
    """Equal states get the same name in every process."""
    if isinstance(state, np.generic):
        return _name_of(state.item())
    if isinstance(state, tuple):
        return ", ".join(f"({_name_of(part)})" if isinstance(part, tuple) else _name_of(part) for part in state)
    if isinstance(state, frozenset):
        return f"{{{', '.join(sorted(map(_name_of, state)))}}}"
    if state.__hash__ is None or type(state).__repr__ is object.__repr__:
        raise InputError(f"the function returned a {type(state).__name__}, not a number, text or a tuple of them")
    return str(state)
