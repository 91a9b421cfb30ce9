"""A network playing a Dispatch episode inside one kernel."""

import math

import numpy as np

from ...kernels import Floats2, Rng, below, inlined, threaded, uniform
from ...problems.dispatching import Dispatch, advance, observe
from .network import Network, score_rows


@threaded
def play(
    state: Dispatch, network: Network, table: Floats2, temperature: float, epsilon: float, rng: Rng, most: int
) -> int:
    """Take up to `most` steps, and count them. The table must have the state's rows, and the network's shape.

    A row is drawn from the softmax of the scores at the `temperature` or, with the chance `epsilon`, uniformly.
    """
    steps = 0
    while state.count and steps < most:
        row = 0
        if epsilon > 0 and uniform(rng) < epsilon:
            row = below(rng, state.count)
        elif state.count > 1:
            observe(state, table)
            score_rows(network, table, state.count)
            row = draw(network.scores[: state.count], temperature, rng)
        advance(state, row)
        steps += 1
    return steps


@inlined
def draw(scores: np.ndarray, temperature: float, rng: Rng) -> int:
    """The largest of logits plus Gumbel noise is a draw from their softmax."""
    best, most = 0, -math.inf
    for row in range(len(scores)):
        score = float(scores[row])
        if temperature > 0:
            score -= temperature * math.log(-math.log(uniform(rng) + 1e-300))
        if score > most:
            best, most = row, score
    return best
