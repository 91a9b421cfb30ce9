"""The full view of a general shop. The action `(job * operations + operation) * options + option` places it so."""

from typing import Any

import numpy as np

from ...kernels import Flags2, Floats, Floats2, Ints, Ints2
from ...kernels.arrays import copy_into
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, FLAG, INDEX, REAL, Array, FullView, View, allow, by_owner, carry_out, show
from .graph import GRAPH
from .hours import fitting_options
from .instance import NO_WORKER, GeneralInstance
from .state import GeneralDispatch
from .tables import options_of

GIVEN = {
    "operation_count": Array(COUNT, "jobs", "The number of the job's operations"),
    "eligible": Array(FLAG, "jobs operations options", "Whether the operation has the option, and it fits a shift"),
    "option_machine": Array(INDEX, "jobs operations options", "The option's machine"),
    "option_worker": Array(INDEX, "jobs operations options", "The option's worker, or -1 if it needs none"),
    "times": Array(REAL, "jobs operations options", "The option's processing time"),
    "after_job": Array(INDEX, "jobs operations predecessors", "The job of each of the operation's predecessors"),
    "after_operation": Array(INDEX, "jobs operations predecessors", "That predecessor's number in its job"),
    "family": Array(INDEX, "jobs operations", "The operation's family, or 0 if the shop has no changeovers"),
    "own_setup": Array(REAL, "jobs operations", "The setup that the operation needs whatever came before"),
    "lag": Array(REAL, "jobs operations", "The least wait from the operation's end to a successor's start"),
    "release": Array(REAL, "jobs", "The job's release time"),
    "has_due": Array(FLAG, "jobs", "Whether the job has a due date"),
    "due": Array(REAL, "jobs", "Its due date"),
    "weight": Array(REAL, "jobs", "The cost of ending one unit of time after it"),
    "setups": Array(REAL, "machines families families", "The machine's changeover from one family to another"),
    "first_setups": Array(REAL, "machines families", "Its changeover before its first operation"),
    "transport": Array(REAL, "machines machines", "The travel time from one machine to another"),
    "period": Array(REAL, "machines", "The period of the machine's shifts, or 0 if it has none"),
    "shifts": Array(REAL, "machines shifts 2", "When each of its shifts starts and ends, within the period"),
    "breaks": Array(REAL, "machines breaks 2", "When each of its breaks starts and ends"),
    "resumable": Array(FLAG, "1", "Whether an operation may pause while its machine is closed"),
    "power": Array(REAL, "machines 2", "The machine's power when it works, and when it is open but idle"),
}
MADE = {
    "ready": Array(FLAG, "jobs operations", "Whether the operation can be placed now"),
    "order": Array(INDEX, "jobs operations", "The step at which the operation was placed"),
    "machine": Array(INDEX, "jobs operations", "The operation's machine"),
    "worker": Array(INDEX, "jobs operations", "The operation's worker"),
    "setup": Array(REAL, "jobs operations", "The operation's whole setup"),
    "start": Array(REAL, "jobs operations", "When the operation starts"),
    "end": Array(REAL, "jobs operations", "When the operation ends"),
    "machine_free": Array(REAL, "machines", "When the machine's last operation ends"),
    "machine_family": Array(INDEX, "machines", "The family of that operation"),
    "worker_free": Array(REAL, "workers", "When the worker's last operation ends"),
}


class GeneralView(View):
    state: GeneralDispatch
    ready: Flags2
    order: Ints2
    machine: Ints2
    worker: Ints2
    setup: Floats2
    start: Floats2
    end: Floats2
    machine_free: Floats
    machine_family: Ints
    worker_free: Floats


def _values(instance: GeneralInstance) -> dict[str, Any]:
    first, has_due = instance.first_operation, np.isfinite(instance.due)

    def by_option(values: np.ndarray, empty: float = 0) -> np.ndarray:
        return by_owner(first, by_owner(instance.first_option, values, empty), empty)

    def by_predecessor(values: np.ndarray) -> np.ndarray:
        return by_owner(first, by_owner(instance.first_predecessor, values, -1), -1)

    after_job = first.searchsorted(instance.predecessors, "right") - 1
    plain = ("release", "weight", "setups", "first_setups", "transport", "period")
    return {name: getattr(instance, name) for name in plain} | {
        "operation_count": np.diff(first),
        "eligible": by_option(fitting_options(instance)),
        "option_machine": by_option(instance.option_machine, -1),
        "option_worker": by_option(instance.option_worker, -1),
        "times": by_option(instance.option_time),
        "after_job": by_predecessor(after_job),
        "after_operation": by_predecessor(instance.predecessors - first[after_job]),
        "family": by_owner(first, instance.family if instance.families else np.zeros_like(instance.family), -1),
        "own_setup": by_owner(first, instance.setup),
        "lag": by_owner(first, instance.lag),
        "has_due": has_due,
        "due": np.where(has_due, instance.due, 0),
        "shifts": by_owner(instance.first_shift, instance.shifts),
        "breaks": by_owner(instance.first_break, instance.breaks),
        "resumable": np.array([instance.resumable]),
        "power": np.column_stack([instance.power, instance.idle_power]),
    }


@show.implement
def show_shop(view: GeneralView) -> None:
    state, tables, free = view.state, view.state.simulator.tables, view.state.simulator.now.free
    copy_into(view.machine_free, free[: tables.machines])
    copy_into(view.worker_free, free[tables.machines :])
    for operation in state.ready[state.first_ready :]:
        job = tables.job_of[operation]
        view.ready[job, operation - tables.first_operation[job]] = True


@allow.implement
def allow_options(view: GeneralView) -> None:
    state, tables = view.state, view.state.simulator.tables
    options = len(view.action_mask) // view.ready.size
    for operation in state.ready[state.first_ready :]:
        job, (first, stop) = np.int64(tables.job_of[operation]), options_of(tables, operation)
        node = job * view.ready.shape[1] + operation - tables.first_operation[job]
        for option in range(first, stop):
            view.action_mask[node * options + tables.given[option]] = True


@carry_out.implement
def place_operation(view: GeneralView, action: int) -> None:
    state, tables, timetable = view.state, view.state.simulator.tables, view.state.simulator.now
    node, given = divmod(action, len(view.action_mask) // view.ready.size)
    job, step = divmod(node, view.ready.shape[1])
    operation = tables.first_operation[job] + step
    option = options_of(tables, operation)[0]
    while tables.given[option] != given:
        option += 1
    take(state, operation, option, 0)
    machine, worker = tables.machine[option], tables.worker[option]
    view.ready[job, step], view.order[job, step], view.machine[job, step] = False, state.step[operation], machine
    view.worker[job, step] = NO_WORKER if worker == NO_WORKER else worker - tables.machines
    view.setup[job, step], view.machine_family[machine] = timetable.setup[operation], tables.family[operation]
    view.start[job, step], view.end[job, step] = timetable.start[operation], timetable.end[operation]


def _decisions(instance: GeneralInstance, view: GeneralView, actions: np.ndarray) -> Decisions:
    node, given = np.divmod(actions, len(view.action_mask) // view.ready.size)
    job, step = np.divmod(node, view.ready.shape[1])
    option = instance.first_option[instance.first_operation[job] + step] + given
    machine, worker = instance.option_machine[option], instance.option_worker[option]
    return {"job": job, "operation": step, "machine": machine, "worker": worker}


FULL_VIEW = FullView[GeneralInstance](
    sizes={
        "jobs": lambda instance: instance.jobs,
        "operations": lambda instance: np.diff(instance.first_operation).max(),
        "options": lambda instance: np.diff(instance.first_option).max(),
        "machines": lambda instance: instance.machines,
        # An array with no room at all would trouble other libraries.
        "predecessors": lambda instance: np.diff(instance.first_predecessor).max(initial=1),
        "workers": lambda instance: max(instance.workers, 1),
        "families": lambda instance: max(instance.families, 1),
        "shifts": lambda instance: np.diff(instance.first_shift).max(initial=1),
        "breaks": lambda instance: np.diff(instance.first_break).max(initial=1),
    },
    actions=lambda sizes: sizes["jobs"] * sizes["operations"] * sizes["options"],
    given=GIVEN,
    values=_values,
    made=MADE,
    record=GeneralView,
    decisions=_decisions,
    graph=GRAPH,
)
