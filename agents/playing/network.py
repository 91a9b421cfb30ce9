"""The row-scoring network's forward pass, which every agent plays through. `sb3_policy.RowScorer` is its torch twin."""

import math
from collections.abc import Mapping

import numpy as np

from ...kernels import Floats2, Floats3, Reals, Record, inlined, kernel
from ...kernels.vectors import LANES, apply_layer, pack_layer

LAYERS = ("first", "second", "own", "shared", "score")


class Network(Record):
    """Each row is embedded by two layers, joined with the mean of the real rows, and scored."""

    first: Floats3
    second: Floats3
    own: Floats3
    shared: Floats3
    score: Floats3
    lean: Reals  # [row] what is taken off its score for its rank

    hidden: Floats2  # [row, unit] scratch, like the next four
    joined: Floats2
    mean: Floats2  # [1, unit]
    common: Floats2  # [1, unit]
    outputs: Floats2  # [row, lane]
    scores: Reals  # [row] the result


def shapes(features: int, width: int) -> dict[str, tuple[int, ...]]:
    """Of an agent's arrays."""
    sizes = dict.fromkeys(LAYERS, (width, width)) | {"first": (width, features), "score": (1, width)}
    found: dict[str, tuple[int, ...]] = {f"{name}.weight": size for name, size in sizes.items()}
    return found | {f"{name}.bias": size[:1] for name, size in sizes.items()} | {"prior": ()}


def new_network(arrays: Mapping[str, np.ndarray], rows: int, features: int) -> Network:
    """For tables of that shape."""
    width = len(arrays["first.bias"])
    for name, shape in shapes(features, width).items():
        if np.shape(arrays[name]) != shape:
            raise ValueError(f"{name} has the shape {np.shape(arrays[name])}, not {shape}")
    layers = {name: pack_layer(arrays[f"{name}.weight"], arrays[f"{name}.bias"]) for name in LAYERS}
    (hidden, joined), (mean, common) = (
        np.zeros((2, count, len(layers["first"]) * LANES), np.float32) for count in (rows, 1)
    )
    return Network(
        **layers,
        lean=arrays["prior"] * np.log1p(np.arange(rows)),
        hidden=hidden,
        joined=joined,
        mean=mean,
        common=common,
        outputs=np.zeros((rows, LANES), np.float32),
        scores=np.zeros(rows),
    )


@kernel
def score_rows(network: Network, table: Floats2, rows: int) -> None:
    """Set the scores of the table's first `rows` rows. None after them may be real."""
    hidden, joined, common = network.hidden, network.joined, network.common
    apply_layer(network.first, table, joined, rows, 0.0)
    apply_layer(network.second, joined, hidden, rows, 0.0)
    _average(network, table, rows)
    apply_layer(network.shared, network.mean, common, 1, -math.inf)
    apply_layer(network.own, hidden, joined, rows, -math.inf)
    for row in range(rows):
        for unit in range(joined.shape[1]):
            joined[row, unit] = max(joined[row, unit] + common[0, unit], np.float32(0))
    apply_layer(network.score, joined, network.outputs, rows, -math.inf)
    for row in range(rows):
        network.scores[row] = network.outputs[row, 0] - network.lean[row]


@inlined
def _average(network: Network, table: Floats2, rows: int) -> None:
    mean, real = network.mean, np.float32(0)
    for row in range(rows):
        real += table[row, 0]
    for unit in range(mean.shape[1]):
        mean[0, unit] = 0
    for row in range(rows):
        share = table[row, 0] / max(real, np.float32(1))
        for unit in range(mean.shape[1]):
            mean[0, unit] += share * network.hidden[row, unit]


def scores(arrays: Mapping[str, np.ndarray], tables: np.ndarray) -> np.ndarray:
    """[episode, row]"""
    found = np.zeros(tables.shape[:2], np.float32)
    _score_tables(new_network(arrays, *tables.shape[1:]), np.require(tables, np.float32, ["C", "W"]), found)
    return found


@kernel
def _score_tables(network: Network, tables: Floats3, found: Floats2) -> None:
    for episode in range(len(tables)):
        rows = tables.shape[1]
        while rows > 0 and tables[episode, rows - 1, 0] == 0:
            rows -= 1
        score_rows(network, tables[episode], rows)
        for row in range(rows):
            found[episode, row] = network.scores[row]
