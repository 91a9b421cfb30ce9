"""What moves need to know about the kept schedule, and how they reorder it."""

import numpy as np

from ...kernels import Genes, Index, Rng, below, inlined, kernel, uniform
from ...kernels.arrays import copy_into, fill, sort_by
from .instance import NO_WORKER
from .placement import gap
from .simulator import GeneralSimulator
from .tables import Tables, arcs_of

MACHINE, WORKER = range(2)  # the two sides on which an operation has neighbours
NOBODY = -1
TIE = 1e-9
# These were set by hand. They are part of Operators-v0, so a change needs a new id.
_REACH = 8  # places in a sequence, for each resource, within which a neighbour is looked for
_FURTHEST = 12  # places on a resource, for a random neighbour


@inlined
def resource_of(tables: Tables, option: Index, side: int) -> int:
    """Its machine or its worker, which may be NO_WORKER."""
    return tables.machine[option] if side == MACHINE else tables.worker[option]


@kernel
def begin_move(shop: GeneralSimulator) -> None:
    """Write the kept sequence into the genes, where `place` then finds each operation."""
    if not shop.analysed:
        _analyse(shop)
    copy_into(shop.order, shop.kept_sequence)


@kernel
def _analyse(shop: GeneralSimulator) -> None:
    """Sort the kept sequence by start, and find each operation's neighbours."""
    shop.analysed = 1
    sort_by(shop.kept_sequence, shop.kept.start, shop.spare)
    fill(shop.last, NOBODY)
    for place in range(shop.operations):
        operation = np.uint32(shop.kept_sequence[place])
        shop.place[operation] = place
        for side in (MACHINE, WORKER):
            resource, previous = resource_of(shop.tables, shop.kept.option[operation], side), NOBODY
            if resource != NO_WORKER:
                previous, shop.last[resource] = shop.last[resource], operation
            shop.previous[side, operation], shop.following[side, operation] = previous, NOBODY
            if previous != NOBODY:
                shop.following[side, previous] = operation


@kernel
def last_operation(shop: GeneralSimulator, job: int) -> int:
    """The one that ends the job."""
    first = shop.tables.first_operation[job]
    while shop.kept.end[first] < shop.kept_completion[job]:
        first += 1
    return first


@kernel
def trace_path(shop: GeneralSimulator, job: int, rng: Rng) -> int:
    """Fill `path` with a chain of operations that holds up the job's end, last one first, and return its length."""
    tables, kept = shop.tables, shop.kept
    operation, length = last_operation(shop, job), 0
    while operation != NOBODY:
        shop.path[length] = operation
        length += 1
        latest, cause, noise = tables.release[tables.job_of[operation]], NOBODY, TIE * tables.mean_time
        for earlier in arcs_of(tables.before, operation):
            time = kept.end[earlier] + gap(tables, earlier, kept.machine[earlier], kept.machine[operation])
            if time >= latest:
                latest, cause = time, earlier
        for side in (MACHINE, WORKER):
            previous = shop.previous[side, operation]
            if previous != NOBODY:
                time = kept.end[previous] + (kept.setup[operation] if side == MACHINE else 0.0)
                if time > latest + noise or (time >= latest - noise and uniform(rng) < 0.5):
                    latest, cause = time, previous
        operation = cause
    return length


@kernel
def move_past(shop: GeneralSimulator, source: int, target: int) -> None:
    """Carry the operation at `source` in the order just past the one at `target`, in either direction.

    What must stay on its far side, by precedence or on a resource, goes along. So no other order changes unless the
    move would close a cycle.
    """
    tables, order, carried = shop.tables, shop.order, shop.spare
    step = 1 if target > source else -1
    behind = tables.before if target > source else tables.after  # the neighbours that it may have passed already
    shop.is_carried[order[source]], carried[0], count, place = True, order[source], 1, source
    for index in range(source + step, target + step, step):
        operation = order[index]
        machine, worker = shop.kept.machine[operation], tables.worker[shop.kept.option[operation]]
        goes_along = shop.is_held[machine] or (worker != NO_WORKER and shop.is_held[worker])
        for other in arcs_of(behind, operation):
            goes_along |= shop.is_carried[other]
        if goes_along:
            _hold(shop, operation, True)
            carried[count] = operation
            count += 1
        else:
            order[place] = operation
            place += step
    for operation in carried[:count]:
        _hold(shop, operation, False)
        order[place] = operation
        place += step


@inlined
def _hold(shop: GeneralSimulator, operation: int, is_held: bool) -> None:
    worker = shop.tables.worker[shop.kept.option[operation]]
    shop.is_carried[operation] = shop.is_held[shop.kept.machine[operation]] = is_held
    if worker != NO_WORKER:
        shop.is_held[worker] = is_held


@kernel
def neighbour(shop: GeneralSimulator, sequence: Genes, place: int, step: int, side: int, resource: int) -> int:
    """The resource's first operation in `sequence` from `place` on, going by `step`. It looks only so far."""
    for _ in range(_REACH * shop.resources):
        if not 0 <= place < len(sequence) or resource == NO_WORKER:
            break
        if resource_of(shop.tables, shop.kept.option[np.uint32(sequence[place])], side) == resource:
            return sequence[place]
        place += step
    return NOBODY


@kernel
def some_neighbour(shop: GeneralSimulator, operation: int, side: int, rng: Rng) -> int:
    """An operation before or after it on the resource, mostly a near one, or else the operation itself."""
    links = shop.previous if below(rng, 2) else shop.following
    for _ in range(int(_FURTHEST ** (uniform(rng) ** 2))):
        if links[side, operation] != NOBODY:
            operation = links[side, operation]
    return operation
