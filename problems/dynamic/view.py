"""The full view of the dynamic shop: the jobs that are in it now, and its machines.

The action `row * machines + machine` sends the job of that row to the machine, or starts it there.
"""

import numpy as np

from ...kernels import Flags, Flags3, Floats, Floats3, Ints, inlined
from ...kernels.arrays import fill, flat
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, FLAG, INDEX, REAL, Array, FullView, View, allow, carry_out, show
from .dispatch import DynamicDispatch, described
from .floor import NOBODY, OVER, ROUTING, SEQUENCING, Floor, time_worked
from .instance import Scenario
from .tables import option_on

MADE = {
    "now": Array(REAL, "1", "The time"),
    "is_routing": Array(FLAG, "1", "Whether the job of row 0 is to be routed. If not, a machine picks from its queue"),
    "jobs_in_shop": Array(
        COUNT, "1", "The number of jobs that have arrived and not ended, whether they have a row or not"
    ),
    "job": Array(INDEX, "jobs", "The number of the row's job"),
    "release": Array(REAL, "jobs", "When it arrived"),
    "due": Array(REAL, "jobs", "When it is due"),
    "job_weight": Array(REAL, "jobs", "The cost of its ending one unit of time late"),
    "operation": Array(INDEX, "jobs", "The number of its present operation, which is waiting or running"),
    "operations_left": Array(COUNT, "jobs", "The number of its operations that have not ended"),
    "eligible": Array(
        FLAG, "jobs operations machines", "Whether each of those, from the present one on, can run on the machine"
    ),
    "times": Array(REAL, "jobs operations machines", "Its planned time there"),
    "machine": Array(INDEX, "jobs", "The machine at which it is waiting or running, or -1 until it is routed"),
    "is_running": Array(FLAG, "jobs", "Whether its present operation has started"),
    "since": Array(REAL, "jobs", "When that operation started or, if it has not, when the job joined its queue"),
    "queue_length": Array(COUNT, "machines", "The number of jobs in the machine's queue"),
    "queue_work": Array(REAL, "machines", "Their planned times there, in all"),
    "is_busy": Array(FLAG, "machines", "Whether it has an operation under way"),
    "worked": Array(REAL, "machines", "For how long it has worked on that operation"),
    "is_down": Array(FLAG, "machines", "Whether it is down"),
    "down_since": Array(REAL, "machines", "When it broke down, if it is down"),
}


class DynamicView(View):
    state: DynamicDispatch
    now: Floats
    is_routing: Flags
    jobs_in_shop: Ints
    job: Ints
    release: Floats
    due: Floats
    job_weight: Floats
    operation: Ints
    operations_left: Ints
    eligible: Flags3
    times: Floats3
    machine: Ints
    is_running: Flags
    since: Floats
    queue_length: Ints
    queue_work: Floats
    is_busy: Flags
    worked: Floats
    is_down: Flags
    down_since: Floats


@show.implement
def show_floor(view: DynamicView) -> None:
    """The jobs that are to be decided on come first, so that a full window leaves others out."""
    floor, machines = view.state.floor, len(view.state.floor.running)
    view.now[0], view.is_routing[0], view.jobs_in_shop[0] = floor.now, floor.decision == ROUTING, floor.present_count
    for row in range(len(view.job)):
        if view.job[row] != NOBODY:
            _clear_row(view, row)
    deciding = floor.subject if floor.decision == SEQUENCING else machines
    row = _show_queue(view, deciding, 0)
    for machine in range(machines):
        _show_machine(view, floor, machine)
        if floor.running[machine] != NOBODY and row < len(view.job):
            _show_job(view, row, floor.running[machine], machine)
            row += 1
    for machine in range(machines):
        if machine != deciding:
            row = _show_queue(view, machine, row)


@inlined
def _clear_row(view: DynamicView, row: int) -> None:
    view.job[row] = view.operation[row] = view.machine[row] = NOBODY
    view.release[row] = view.due[row] = view.job_weight[row] = view.since[row] = 0.0
    view.operations_left[row], view.is_running[row] = 0, False
    fill(flat(view.eligible[row]), False)
    fill(flat(view.times[row]), 0.0)


@inlined
def _show_queue(view: DynamicView, queue: int, row: int) -> int:
    """From that row on, as far as there is room. Gives the next free row."""
    floor = view.state.floor
    job = floor.first[queue]
    while job != NOBODY and row < len(view.job):
        _show_job(view, row, job, queue if queue < len(floor.running) else NOBODY)
        job, row = floor.behind[job], row + 1
    return row


@inlined
def _show_job(view: DynamicView, row: int, job: int, machine: int) -> None:
    floor, tables = view.state.floor, view.state.floor.tables
    operation, is_running = floor.operation[job], machine != NOBODY and floor.running[machine] == job
    view.job[row], view.machine[row], view.is_running[row] = job, machine, is_running
    view.release[row], view.due[row], view.job_weight[row] = tables.release[job], tables.due[job], tables.weight[job]
    view.operation[row] = operation - tables.first_operation[job]
    view.operations_left[row] = tables.first_operation[job + 1] - operation
    view.since[row] = floor.start[operation] if is_running else floor.now if machine == NOBODY else floor.joined[job]
    for step in range(min(view.operations_left[row], view.times.shape[1])):
        for option in range(tables.first_option[operation + step], tables.first_option[operation + step + 1]):
            view.eligible[row, step, tables.machine[option]] = True
            view.times[row, step, tables.machine[option]] = tables.time[option]


@inlined
def _show_machine(view: DynamicView, floor: Floor, machine: int) -> None:
    is_busy, is_down = floor.running[machine] != NOBODY, floor.is_down[machine]
    view.queue_length[machine], view.queue_work[machine] = floor.queue_length[machine], floor.queue_work[machine]
    view.is_busy[machine], view.worked[machine] = is_busy, time_worked(floor, machine) if is_busy else 0.0
    view.is_down[machine], view.down_since[machine] = is_down, floor.down_since[machine] if is_down else 0.0


@allow.implement
def allow_decisions(view: DynamicView) -> None:
    floor, machines = view.state.floor, len(view.is_down)
    if floor.decision == ROUTING:
        for machine in range(machines):
            view.action_mask[machine] = view.eligible[0, 0, machine]
    elif floor.decision == SEQUENCING:
        for row in range(min(floor.queue_length[floor.subject], len(view.job))):
            view.action_mask[row * machines + floor.subject] = True
    else:  # the whole scenario had no choice
        view.action_mask[0] = True


@carry_out.implement
def take_action(view: DynamicView, action: int) -> None:
    floor, (row, machine) = view.state.floor, divmod(action, len(view.is_down))
    job = view.job[row]
    take(view.state, job, 0 if floor.decision == OVER else option_on(floor.tables, floor.operation[job], machine), 0)


def _decisions(instance: Scenario, view: DynamicView, actions: np.ndarray) -> Decisions:
    row, machine = np.divmod(actions, len(view.is_down))
    return described(view.state.floor, view.job[row], machine)


FULL_VIEW = FullView[Scenario](
    sizes={"machines": lambda instance: instance.machines},
    windows={"jobs": lambda sizes: 16 * sizes["machines"], "operations": lambda sizes: 10},
    actions=lambda sizes: sizes["jobs"] * sizes["machines"],
    given={},
    values=lambda instance: {},
    made=MADE,
    record=DynamicView,
    decisions=_decisions,
)
