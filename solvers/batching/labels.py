"""The complete front by dynamic programming over (set of batches, last family), with labels (end, setup, late)."""

import numpy as np

from ...exact.effort import keep_loaded, require_time
from ...kernels import Genes, Ints, Reals, Reals2, Record, kernel, zeros
from ...problems.batching.simulator import LATE_JOBS, SETUP, BatchingSimulator, follow, late_jobs
from .bounds import Bounds, late_bound, new_bounds, setup_bound
from .run import BatchingRun

MAX_BATCHES = 62  # the bits of a mask
_MOST_LABELS = 2**24  # in a layer; they then take 0.7 GB
_MOST_KEPT = 2**27  # in all layers, at 8 bytes each
_CHUNK = 2**12  # labels between looks at the clock
_DOMINATED = -1


class Layer(Record):
    """The schedules of so many batches that nothing rules out. An objective that is not chosen stays 0."""

    room: int  # for labels
    buckets: int  # a power of 2
    count: int = 0
    left: Ints = zeros("room")  # the batches not placed
    end: Reals = zeros("room")
    setup: Reals = zeros("room")
    late: Genes = zeros("room")  # or _DOMINATED
    batch: Genes = zeros("room")  # the last one
    parent: Genes = zeros("room")  # in the layer before
    # A hash table from (left, family) to a chain of labels. Links are label + 1, so 0 ends a chain.
    heads: Genes = zeros("buckets")
    links: Genes = zeros("room")


def _new_layer(room: int) -> Layer:
    return Layer(room=room, buckets=2 ** min(room.bit_length(), 24))


def complete_front(run: BatchingRun, shop: BatchingSimulator) -> bool:
    """Add what the archive's front is missing. False if that would take too much memory."""
    count = len(shop.genes)
    bounds = new_bounds(run, shop)
    counted = np.isin([SETUP, LATE_JOBS], run.chosen)
    known = np.zeros((run.archive.count, 2))
    known[:, run.chosen] = run.archive.front
    layer = _new_layer(1)
    layer.count, layer.left[0], layer.end[0], layer.batch[0] = 1, 2**count - 1, shop.opening, -1
    history: list[tuple[np.ndarray, np.ndarray]] = []
    for placed in range(count):
        following = _new_layer(min(layer.count * (count - placed) + 1, _MOST_LABELS))
        for first in range(0, layer.count, _CHUNK):
            require_time(run)
            if not _extend(bounds, layer, first, min(first + _CHUNK, layer.count), following, known, *counted):
                return False
        layer = following
        history.append((layer.batch[: layer.count].copy(), layer.parent[: layer.count].copy()))
        if sum(len(batches) for batches, _ in history) > _MOST_KEPT:
            return False
    _keep_survivors(run, layer, history, known)
    return True


def _keep_survivors(
    run: BatchingRun, layer: Layer, history: list[tuple[np.ndarray, np.ndarray]], known: np.ndarray
) -> None:
    """Trace the last layer's labels back to their orders. `history` has each layer's batches and parents."""
    survivors = np.flatnonzero(layer.late[: layer.count] != _DOMINATED)
    for label in survivors:
        order = []
        for batches, parents in reversed(history):
            order.append(batches[label])
            label = parents[label]
        run.simulator.load(np.array(order[::-1]))
        keep_loaded(run)
    if len(run.objectives) == 1:  # every schedule was ruled out by the known one, or is no better than a last label
        reached = (layer.setup if run.chosen[0] == SETUP else layer.late)[survivors]
        run.bound = float(np.concatenate([known[:, run.chosen[0]], reached]).min())


@kernel
def _extend(
    bounds: Bounds, layer: Layer, first: int, stop: int, following: Layer, known: Reals2, by_setup: bool, by_late: bool
) -> bool:
    """Put each batch that is left after each of those labels. False if `following` has no more room."""
    shop = bounds.shop
    for label in range(first, stop):
        if layer.late[label] == _DOMINATED:
            continue
        family = shop.family[layer.batch[label]] if layer.batch[label] >= 0 else len(shop.setups) - 1
        for batch in range(len(shop.genes)):
            if not layer.left[label] >> batch & 1:
                continue
            left = layer.left[label] ^ 1 << batch
            setup, start = follow(shop, family, layer.end[label], batch)
            setup = (layer.setup[label] + setup) * by_setup
            late = (layer.late[label] + late_jobs(shop, batch, start)) * by_late
            end = (start + shop.duration[batch]) * by_late
            least_setup = setup + setup_bound(bounds, left, batch) if by_setup else 0.0
            too_late = np.inf  # with so many late jobs, a known point is as good as this could become
            for point in range(len(known)):
                if known[point, SETUP] <= least_setup + 1e-9:
                    too_late = min(too_late, known[point, LATE_JOBS])
            if late >= too_late or (by_late and late + late_bound(bounds, left, end) >= too_late):
                continue
            if following.count == len(following.left):
                return False
            _insert(shop, following, left, batch, end if left else 0.0, setup, late, label)
    return True


@kernel
def _insert(
    shop: BatchingSimulator, layer: Layer, left: int, batch: int, end: float, setup: float, late: int, parent: int
) -> None:
    family = shop.family[batch]
    mixed = np.uint64(left * 31 + family) * np.uint64(0x9E3779B97F4A7C15)
    bucket = np.int64(mixed >> np.uint64(40)) & (len(layer.heads) - 1)
    label, free = layer.heads[bucket] - 1, -1
    while label >= 0:
        if layer.late[label] == _DOMINATED:
            free = label
        elif layer.left[label] == left and shop.family[layer.batch[label]] == family:
            if layer.end[label] <= end and layer.setup[label] <= setup and layer.late[label] <= late:
                return
            if layer.end[label] >= end and layer.setup[label] >= setup and layer.late[label] >= late:
                layer.late[label], free = _DOMINATED, label
        label = layer.links[label] - 1
    if free < 0:
        free = layer.count
        layer.count += 1
        layer.links[free], layer.heads[bucket] = layer.heads[bucket], free + 1
    layer.left[free], layer.batch[free], layer.parent[free] = left, batch, parent
    layer.end[free], layer.setup[free], layer.late[free] = end, setup, late
