"""Dispatching forwards and backwards in turn, after Li and Willis (1992).

No machine idles while an operation waits for it. A pass gives priority to what ended last in the pass before,
which is a tail that includes the waiting.
"""

import heapq
from collections.abc import Iterator
from itertools import cycle

import numpy as np

from ....kernels import Ints, Reals, Record, kernel, threaded, zeros
from ....kernels.arrays import fill, lowest
from ....problems.jobshop.simulator import JobShopSimulator, set_option
from ....problems.jobshop.tables import options_of

_TIME_WEIGHTS = (3.0, 10.0, 30.0)  # the passes take these in turn, since the busier the shop, the more suits it
_READY, _FREED = range(2)  # the kinds of event. At one time, operations join their queues before a machine picks


class Pass(Record):
    shop: JobShopSimulator
    operations: int
    machines: int
    backwards: int = 0
    time_weight: float = 0.0  # of an operation's own time, beside its wait, in the choice of its machine
    priority: Reals = zeros("operations")
    end: Reals = zeros("operations")  # in the pass's own direction of time
    option: Ints = zeros("operations")
    free: Reals = zeros("machines")
    booked: Reals = zeros("machines")  # when it would be through its queue


def passes(shop: JobShopSimulator) -> Iterator[None]:
    """Write one schedule after another into the genes. The first gives priority to the most work left."""
    tables, state = shop.tables, Pass(shop=shop, operations=shop.operations, machines=shop.machines)
    _choose_factories(shop, (-tables.work_left[tables.first_operation[:-1]].min(axis=1)).argsort(kind="stable"))
    state.priority[:] = tables.work_left.min(axis=1)
    for state.time_weight in cycle(_TIME_WEIGHTS):
        _dispatch(state)
        yield
        state.priority[:], state.backwards = state.end, 1 - state.backwards


@kernel
def _choose_factories(shop: JobShopSimulator, jobs: Ints) -> None:
    """Each job in turn goes where the work for each machine would be least."""
    tables, work = shop.tables, np.zeros(shop.tables.factories)
    size = np.bincount(tables.factory_of_machine)
    for job in jobs:
        homes = tables.homes[job, : tables.home_count[job]]
        own = tables.work_left[tables.first_operation[job]][homes] / size[homes]
        shop.home[job] = lowest(work[homes] + own)
        work[homes[shop.home[job]]] += own[shop.home[job]]


@threaded
def _dispatch(state: Pass) -> None:
    shop, tables = state.shop, state.shop.tables
    fill(state.free, 0.0)
    fill(state.booked, 0.0)
    queues = [[(0.0, 0)][:0] for _ in range(state.machines)]  # numba needs an entry to learn a list's type
    events = [_first_event(state, job) for job in range(shop.jobs)]
    heapq.heapify(events)
    placed = 0
    while events:
        now, kind, subject = heapq.heappop(events)
        if kind == _READY:
            machine = _choose_machine(state, subject, now)
            if not queues[machine]:
                heapq.heappush(events, (max(now, state.free[machine]), _FREED, machine))
            heapq.heappush(queues[machine], (-state.priority[subject], subject))
            continue
        operation = heapq.heappop(queues[subject])[1]
        end = state.end[operation] = state.free[subject] = now + tables.time[state.option[operation]]
        shop.order[shop.operations - 1 - placed if state.backwards else placed] = operation
        placed += 1
        if queues[subject]:
            heapq.heappush(events, (end, _FREED, subject))
        follower = operation - 1 if state.backwards else operation + 1
        if 0 <= follower < shop.operations and tables.job_of[follower] == tables.job_of[operation]:
            heapq.heappush(events, (end + tables.transfer[min(operation, follower)], _READY, follower))


@kernel
def _first_event(state: Pass, job: int) -> tuple[float, int, int]:
    tables = state.shop.tables
    if state.backwards:
        return 0.0, _READY, tables.first_operation[job + 1] - 1
    return tables.release[job], _READY, tables.first_operation[job]


@kernel
def _choose_machine(state: Pass, operation: int, now: float) -> int:
    shop, tables = state.shop, state.shop.tables
    job = tables.job_of[operation]
    first, stop = options_of(tables, operation, tables.homes[job, shop.home[job]])
    best, least = first, np.inf
    for option in range(first, stop):
        cost = max(now, state.booked[tables.machine[option]]) + state.time_weight * tables.time[option]
        if cost < least:
            best, least = option, cost
    state.option[operation], machine = best, tables.machine[best]
    set_option(shop, operation, best)
    state.booked[machine] = max(now, state.booked[machine]) + tables.time[best]
    return machine
