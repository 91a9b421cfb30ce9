"""The moves of the job shop. The numerals are those of the paper's neighbourhoods."""

import numpy as np

from ...kernels import Rng, below, kernel, uniform
from ...kernels.arrays import find
from ...kernels.random import one_of_highest
from ..contract import Operator
from ..simulation import Goal, propose
from .analysis import JOB_DRAWS, begin_move, is_public, machine_of, move_past, trace_path
from .instance import JobShopInstance
from .job_moves import best_partner, change_factory, rebuild_job, swap_jobs, troubled_job
from .machine_moves import (
    exchange_machines,
    exchange_slots,
    reassign,
    reinsert,
    relieve_busiest,
    relieve_critical,
    speed_up,
)
from .simulator import EARLINESS_TARDINESS, MAKESPAN, JobShopSimulator, rescore
from .tables import OVERRUNS


def _flexible(instance: JobShopInstance) -> bool:
    return instance.is_flexible


def _distributed(instance: JobShopInstance) -> bool:
    return instance.factories > 1


def _can_be_early(instance: JobShopInstance) -> bool:
    return bool(np.any(instance.due[:, 0] * instance.earliness_weight))


# The shares were tuned by hand, on generated instances.
OPERATORS: tuple[Operator[JobShopInstance], ...] = (
    Operator("block_swap", 0.5),  # III
    Operator("block_end_inward", 0.5),  # III, Insert I
    Operator("block_member_outward", 1),  # III, Insert II
    Operator("relieve_critical", 0.3, _flexible),  # I
    Operator("speed_up", 1, _flexible),  # II, first criterion
    Operator("relieve_busiest", 0.5, _flexible),  # II, second criterion
    Operator("hold", 0.5, _can_be_early),  # IV
    Operator("move_job", 0.1, _distributed),  # V, one job
    Operator("swap_factories", 0.1, _distributed),  # V, two jobs
    Operator("overrun", 0.2, _can_be_early),
    Operator("reinsert_critical", 1),
    Operator("swap_neighbours", 1),
    Operator("reassign", 1, _flexible),
    Operator("exchange_machines", 2, _flexible),
    Operator("swap_jobs", 1.5),
    Operator("exchange_slots", 1.5, _flexible),
    Operator("rebuild_job", 0.7),
)
(
    BLOCK_SWAP,
    BLOCK_END_INWARD,
    BLOCK_MEMBER_OUTWARD,
    RELIEVE_CRITICAL,
    SPEED_UP,
    RELIEVE_BUSIEST,
    HOLD,
    MOVE_JOB,
    SWAP_FACTORIES,
    OVERRUN,
    REINSERT_CRITICAL,
    SWAP_NEIGHBOURS,
    REASSIGN,
    EXCHANGE_MACHINES,
    SWAP_JOBS,
    EXCHANGE_SLOTS,
    REBUILD_JOB,
) = range(len(OPERATORS))


@propose.implement
def propose_move(shop: JobShopSimulator, operator: int, goal: Goal, allowance: int, rng: Rng) -> int:
    begin_move(shop)
    used = 1
    operation = below(rng, len(shop.order))
    if operator <= BLOCK_MEMBER_OUTWARD:
        _move_in_block(shop, operator, _some_path(shop, goal, rng), rng)
    elif operator == RELIEVE_CRITICAL:
        relieve_critical(shop, rng)
    elif operator == SPEED_UP:
        speed_up(shop, operation, rng)
    elif operator == RELIEVE_BUSIEST:
        relieve_busiest(shop, rng)
    elif operator == HOLD:
        change_hold(shop, rng)
    elif operator <= SWAP_FACTORIES:
        change_factory(shop, operator == SWAP_FACTORIES, rng)
    elif operator == OVERRUN:
        change_overrun(shop, rng)
    elif operator == REINSERT_CRITICAL:
        used = reinsert(shop, shop.path[below(rng, _some_path(shop, goal, rng))], goal, allowance, rng)
    elif operator == SWAP_NEIGHBOURS:
        if shop.previous[operation] >= 0:
            move_past(shop, shop.place[operation], shop.place[shop.previous[operation]])
    elif operator == REASSIGN:
        reassign(shop, operation, rng)
    elif operator == EXCHANGE_MACHINES:
        exchange_machines(shop, operation, rng)
    elif operator == SWAP_JOBS:
        job, used = troubled_job(shop, goal, rng), _tries(allowance, rng)
        swap_jobs(shop, job, best_partner(shop, job, goal, used, rng))
    elif operator == EXCHANGE_SLOTS:
        used = _tries(allowance, rng)
        exchange_slots(shop, used, rng)
    else:
        rebuild_job(shop, troubled_job(shop, goal, rng), goal, rng)
    rescore(shop)
    return used


@kernel
def _tries(allowance: int, rng: Rng) -> int:
    """From 1 to 31 candidates, which are told apart by cheap estimates. Each counts as an evaluation."""
    return min(int(32 ** uniform(rng)), allowance)


@kernel
def _some_path(shop: JobShopSimulator, goal: Goal, rng: Rng) -> int:
    """Trace a critical path or, where tardiness counts, at times the path that makes some job late."""
    if goal.weights[EARLINESS_TARDINESS] > 0 and (goal.weights[MAKESPAN] == 0 or uniform(rng) < 0.5):
        for _ in range(JOB_DRAWS):
            job = below(rng, len(shop.kept.end))
            if shop.kept.end[job] > shop.tables.due[job, 1]:
                return trace_path(shop, job, rng)
    return trace_path(shop, one_of_highest(shop.kept.end, rng), rng)


@kernel
def _move_in_block(shop: JobShopSimulator, operator: int, length: int, rng: Rng) -> None:
    """A block is a stretch of the path on one machine. Of two drawn, one that all critical paths share wins."""
    path, makespan = shop.path, shop.kept.end[shop.tables.job_of[shop.path[0]]]
    first = last = 0
    for attempt in range(2):
        joints = 0
        for index in range(length - 1):
            if machine_of(shop, path[index]) == machine_of(shop, path[index + 1]):
                joints += 1
                first = index if below(rng, joints) == 0 else first
        if joints == 0:
            return
        if attempt == 0 and is_public(shop, path[first], makespan):
            break
    last, machine = first, machine_of(shop, path[first])
    while first > 0 and machine_of(shop, path[first - 1]) == machine:
        first -= 1
    while last + 1 < length and machine_of(shop, path[last + 1]) == machine:
        last += 1
    distance = int((last - first + 1) ** uniform(rng))  # in a long block, near moves are the ones that work
    rearrange_block(shop, operator, first, last, distance, rng)


@kernel
def rearrange_block(shop: JobShopSimulator, operator: int, first: int, last: int, distance: int, rng: Rng) -> None:
    """The block runs from `first` to `last` in `path`. The move is of either end, and the member so far from it."""
    path = shop.path
    end, member = (path[first], path[first + distance]) if uniform(rng) < 0.5 else (path[last], path[last - distance])
    if operator == BLOCK_END_INWARD:
        move_past(shop, shop.place[end], shop.place[member])
        return
    inner = path[first + distance - 1] if end == path[first] else path[last - distance + 1]
    move_past(shop, shop.place[member], shop.place[end])
    if operator == BLOCK_SWAP:
        move_past(shop, find(shop.order, end), find(shop.order, inner))


@kernel
def change_hold(shop: JobShopSimulator, rng: Rng) -> None:
    """A step of any size, from the makespan as it is."""
    tables = shop.tables
    step = int(tables.holds ** (uniform(rng) ** 2)) * (2 * below(rng, 2) - 1)
    shop.hold[0] = min(max(int(shop.kept_scores[MAKESPAN] / tables.hold_unit) + step, 0), tables.holds - 1)


@kernel
def change_overrun(shop: JobShopSimulator, rng: Rng) -> None:
    job = below(rng, len(shop.overrun))
    shop.overrun[job] = 0 if shop.overrun[job] and uniform(rng) < 0.5 else int(OVERRUNS ** uniform(rng))
