"""The operators of the general shop."""

import numpy as np

from ...kernels import Rng, below, kernel, uniform
from ...kernels.random import one_of_highest
from ..contract import Operator
from ..simulation import Goal, propose
from .analysis import MACHINE, WORKER, begin_move, move_past, some_neighbour, trace_path
from .instance import NO_WORKER, GeneralInstance
from .moves import cheapen, exchange, join_family, move_batch, other_option, reassign, rebuild_job, reinsert, swap_jobs
from .simulator import FLOW_TIME, MAKESPAN, TARDINESS, TARDY_JOBS, GeneralSimulator, rescore

_JOB_DRAWS = 8  # the tries at finding a tardy job; set by hand


def _flexible(instance: GeneralInstance) -> bool:
    return instance.is_flexible


def _has_crews(instance: GeneralInstance) -> bool:
    return _flexible(instance) and bool(np.any(instance.option_worker != NO_WORKER))


def _has_changeovers(instance: GeneralInstance) -> bool:
    return bool(instance.setups.any())


def _has_power(instance: GeneralInstance) -> bool:
    return _flexible(instance) and bool(np.any(instance.power != instance.idle_power))


# The shares were tuned by hand, on generated instances.
OPERATORS: tuple[Operator[GeneralInstance], ...] = (
    Operator("swap_critical", 2),
    Operator("shift_critical", 1),
    Operator("reinsert_critical", 2),
    Operator("exchange_critical", 1, _flexible),
    Operator("shift", 1),
    Operator("reinsert", 2),
    Operator("reassign", 0.5, _flexible),
    Operator("exchange_machines", 1, _flexible),
    Operator("exchange_workers", 1, _has_crews),
    Operator("speed_up", 0.5, _flexible),
    Operator("save_energy", 0.3, _has_power),
    Operator("join_family", 1, _has_changeovers),
    Operator("move_batch", 0.5, _has_changeovers),
    Operator("swap_jobs", 0.3),
    Operator("rebuild_job", 0.7),
)
(
    SWAP_CRITICAL,
    SHIFT_CRITICAL,
    REINSERT_CRITICAL,
    EXCHANGE_CRITICAL,
    SHIFT,
    REINSERT,
    REASSIGN,
    EXCHANGE_MACHINES,
    EXCHANGE_WORKERS,
    SPEED_UP,
    SAVE_ENERGY,
    JOIN_FAMILY,
    MOVE_BATCH,
    SWAP_JOBS,
    REBUILD_JOB,
) = range(len(OPERATORS))


@propose.implement
def propose_move(shop: GeneralSimulator, operator: int, goal: Goal, allowance: int, rng: Rng) -> int:
    begin_move(shop)
    operation, length = below(rng, shop.operations), 0
    if operator <= EXCHANGE_CRITICAL:
        length = trace_path(shop, _troubled_job(shop, goal, rng), rng)
        operation = shop.path[below(rng, length)]
    if operator == SWAP_CRITICAL:
        _swap_on_path(shop, length, rng)
    elif operator in (SHIFT_CRITICAL, SHIFT):
        other = some_neighbour(shop, operation, _some_side(shop, operation, rng), rng)
        if other != operation:
            move_past(shop, shop.place[operation], shop.place[other])
    elif operator in (REINSERT_CRITICAL, REINSERT):
        reinsert(shop, operation, goal, rng)
    elif operator == REASSIGN:
        reassign(shop, operation, other_option(shop, operation, rng), rng)
    elif operator == EXCHANGE_CRITICAL:
        exchange(shop, operation, _some_side(shop, operation, rng), rng)
    elif operator in (EXCHANGE_MACHINES, EXCHANGE_WORKERS):
        exchange(shop, operation, MACHINE if operator == EXCHANGE_MACHINES else WORKER, rng)
    elif operator in (SPEED_UP, SAVE_ENERGY):
        cheapen(shop, operation, operator == SAVE_ENERGY, rng)
    elif operator == JOIN_FAMILY:
        join_family(shop, operation, rng)
    elif operator == MOVE_BATCH:
        move_batch(shop, operation, rng)
    else:
        job = _troubled_job(shop, goal, rng) if below(rng, 2) else below(rng, shop.jobs)
        if operator == SWAP_JOBS:
            swap_jobs(shop, job, below(rng, shop.jobs), rng)
        else:
            rebuild_job(shop, job, goal, rng)
    rescore(shop)
    return 1


@kernel
def _troubled_job(shop: GeneralSimulator, goal: Goal, rng: Rng) -> int:
    """One that ends last, a tardy one or any, as often as the goal cares for the makespan, due dates or flow time."""
    weights, scales, ends = goal.weights, shop.scales, shop.kept_completion
    flow = weights[FLOW_TIME] * scales[FLOW_TIME]
    late = weights[TARDINESS] * scales[TARDINESS] + weights[TARDY_JOBS] * scales[TARDY_JOBS]
    draw = uniform(rng) * (flow + late + weights[MAKESPAN] * scales[MAKESPAN])
    if draw < flow + late:
        for _ in range(_JOB_DRAWS):
            job = below(rng, shop.jobs)
            if draw < flow or ends[job] > shop.tables.due[job]:
                return job
    return one_of_highest(ends, rng)


@kernel
def _swap_on_path(shop: GeneralSimulator, length: int, rng: Rng) -> None:
    """Swap two neighbours on the path that share a machine or a worker."""
    chosen = found = 0
    for index in range(length - 1):
        later, earlier = shop.path[index], shop.path[index + 1]
        if shop.previous[MACHINE, later] == earlier or shop.previous[WORKER, later] == earlier:
            found += 1
            chosen = index if below(rng, found) == 0 else chosen
    if found:
        move_past(shop, shop.place[shop.path[chosen]], shop.place[shop.path[chosen + 1]])


@kernel
def _some_side(shop: GeneralSimulator, operation: int, rng: Rng) -> int:
    return MACHINE if shop.tables.worker[shop.kept.option[operation]] == NO_WORKER else below(rng, 2)
