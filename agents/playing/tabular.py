"""Playing and showing a trained table of action values."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...problems.registry import get_problem
from .states import COARSE_STATES, coarse_states, own_states, search_states

UNTRIED = -1e30  # in an agent's values
# A draw favours the best row over the worst by e to this power. Tuned on generated instances.
_SHARPNESS = 4.0


def scorer(agent: Any, own_function: Callable[..., Any] | None) -> Callable[[np.ndarray, np.ndarray], np.ndarray]:
    """In a state that it never met, a row has its mean over the others. Rows that it never had are never preferred."""
    states_of = partial(search_states if agent.states else coarse_states, agent.feature_names)
    if own_function:
        states_of = partial(own_states, own_function)
    values, states = agent.arrays["values"], agent.states or COARSE_STATES
    is_tried = values > UNTRIED / 2
    means = np.where(is_tried.any(axis=0), (values * is_tried).sum(axis=0) / is_tried.sum(axis=0).clip(1), UNTRIED)
    lines = dict(zip(states, values, strict=True))

    def scores(tables: np.ndarray, masks: np.ndarray) -> np.ndarray:
        found, rows = np.full(masks.shape, UNTRIED, values.dtype), min(masks.shape[1], values.shape[1])
        found[:, :rows] = [lines.get(state, means)[:rows] for state in states_of(tables)]
        return logits(found, masks) if agent.stochastic else found

    return scores


def logits(values: np.ndarray, masks: np.ndarray) -> np.ndarray:
    """[episode, row] Always taking the best operator would repeat it, though it soon has nothing left to give.

    The values are put on the scale of their own range, since they lie closer together in some states than in others.
    A row that was never tried counts as the worst.
    """
    is_known = masks & (values > UNTRIED / 2)
    best = np.where(is_known, values, -np.inf).max(axis=1, keepdims=True)
    behind = np.where(is_known, best - values, 0.0)
    return -_SHARPNESS * np.where(is_known, behind / (behind.max(axis=1, keepdims=True) + 1e-12), 1.0)


def row_names(agent: Any) -> Sequence[str]:
    if agent.kind == "Dispatch":
        return [f"row {row}" for row in range(agent.arrays["values"].shape[1])]
    trained = agent.settings.get("env", {}).get("operators")
    if trained is None:
        return [operator.name for operator in get_problem(agent.problem, agent.env_version).stepped_operators]
    names = re.split("[,+]", trained) if isinstance(trained, str) else trained
    return [re.split("[:.]", name)[-1].strip("<> ") for name in names]


def action_values(agent: Any) -> dict[str, dict[str, float]]:
    """By state and action, as far as they were tried."""
    actions, lines = row_names(agent), agent.arrays["values"].astype(np.float64).round(6).tolist()
    tried = {
        state: {name: value for name, value in zip(actions, line, strict=True) if value > UNTRIED / 2}
        for state, line in zip(agent.states or COARSE_STATES, lines, strict=True)
    }
    return {state: tried[state] for state in sorted(tried) if tried[state]}
