"""The full view of a job shop schedule. The action `job * machines + machine` puts the job's next operation there."""

from typing import Any

import numpy as np

from ...kernels import Floats, Floats2, Ints, Ints2
from ...kernels.arrays import copy_into
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, FLAG, INDEX, REAL, Array, FullView, View, allow, by_owner, carry_out, show
from .graph import GRAPH
from .instance import JobShopInstance
from .state import JobShopDispatch
from .tables import options_of

GIVEN = {
    "operation_count": Array(COUNT, "jobs", "The number of the job's operations"),
    "eligible": Array(FLAG, "jobs operations machines", "Whether the operation can run on the machine"),
    "times": Array(REAL, "jobs operations machines", "Its processing time there"),
    "transfer": Array(REAL, "jobs operations", "The time from the operation's end until the job's next may start"),
    "factory_of_machine": Array(INDEX, "machines", "The machine's factory"),
    "release": Array(REAL, "jobs", "The job's release time"),
    "has_due": Array(FLAG, "jobs", "Whether the job has a due window"),
    "due": Array(REAL, "jobs 2", "When its window opens and closes"),
    "earliness_weight": Array(REAL, "jobs", "The cost of ending one unit of time before its window"),
    "tardiness_weight": Array(REAL, "jobs", "The cost of ending one unit of time after its window"),
}
MADE = {
    "next_operation": Array(COUNT, "jobs", "The job's next operation, which is the number that it has had placed"),
    "factory": Array(INDEX, "jobs", "The job's factory"),
    "order": Array(INDEX, "jobs operations", "The step at which the operation was placed"),
    "machine": Array(INDEX, "jobs operations", "The operation's machine"),
    "start": Array(REAL, "jobs operations", "When the operation starts, before any early job is held back"),
    "end": Array(REAL, "jobs operations", "When the operation ends, likewise"),
    "job_ready": Array(REAL, "jobs", "When the job's next operation may start"),
    "machine_free": Array(REAL, "machines", "When the machine's last operation ends"),
}


class JobShopView(View):
    state: JobShopDispatch
    next_operation: Ints
    factory: Ints
    order: Ints2
    machine: Ints2
    start: Floats2
    end: Floats2
    job_ready: Floats
    machine_free: Floats


def _values(instance: JobShopInstance) -> dict[str, Any]:
    first, has_due = instance.first_operation, np.isfinite(instance.due[:, 1])
    times = np.full((instance.operations, instance.machines), -1, np.float32)
    owner = np.arange(instance.operations).repeat(np.diff(instance.first_option))
    times[owner, instance.option_machine] = instance.option_time
    times = by_owner(first, times, -1)
    plain = ("factory_of_machine", "release", "earliness_weight", "tardiness_weight")
    return {name: getattr(instance, name) for name in plain} | {
        "operation_count": np.diff(first),
        "eligible": times >= 0,
        "times": np.maximum(times, 0),
        "transfer": by_owner(first, instance.transfer),
        "has_due": has_due,
        "due": np.where(has_due[:, None], instance.due, 0),
    }


@show.implement
def show_shop(view: JobShopView) -> None:
    copy_into(view.job_ready, view.state.ready)
    copy_into(view.machine_free, view.state.free)
    copy_into(view.factory, view.state.factory)


@allow.implement
def allow_options(view: JobShopView) -> None:
    state, tables = view.state, view.state.simulator.tables
    for job in range(len(state.ready)):
        operation, started = state.next_operation[job], state.factory[job] >= 0
        if operation < tables.first_operation[job + 1]:
            for rank in range(1 if started else tables.home_count[job]):
                first, stop = options_of(tables, operation, state.factory[job] if started else tables.homes[job, rank])
                for option in range(first, stop):
                    view.action_mask[job * len(view.machine_free) + tables.machine[option]] = True


@carry_out.implement
def place_operation(view: JobShopView, action: int) -> None:
    state, tables = view.state, view.state.simulator.tables
    job, machine = divmod(action, len(view.machine_free))
    operation, step = state.next_operation[job], view.next_operation[job]
    option = options_of(tables, operation, tables.factory_of_machine[machine])[0]
    while tables.machine[option] != machine:
        option += 1
    start = max(state.ready[job], state.free[machine])
    view.order[job, step], view.machine[job, step], view.next_operation[job] = state.placed, machine, step + 1
    view.start[job, step], view.end[job, step] = start, start + tables.time[option]
    take(state, operation, option, 0)


def _decisions(instance: JobShopInstance, view: JobShopView, actions: np.ndarray) -> Decisions:
    job, machine = np.divmod(actions, len(view.machine_free))
    return {"job": job, "operation": view.next_operation[job], "machine": machine}


FULL_VIEW = FullView[JobShopInstance](
    sizes={
        "jobs": lambda instance: instance.jobs,
        "operations": lambda instance: np.diff(instance.first_operation).max(),
        "machines": lambda instance: instance.machines,
    },
    actions=lambda sizes: sizes["jobs"] * sizes["machines"],
    given=GIVEN,
    values=_values,
    made=MADE,
    record=JobShopView,
    decisions=_decisions,
    graph=GRAPH,
)
