"""The full view of a tariff schedule. The action `job * prices + wait` starts the job's next operation after a wait.

The prices repeat, so an operation that waited for a whole lap of them could have run a lap earlier at the same price.
"""

from typing import Any

import numpy as np

from ...kernels import Ints, Ints2, kernel
from ...kernels.arrays import copy_into, fill
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, INDEX, REAL, Array, FullView, View, allow, by_owner, carry_out, show
from .dispatch import TariffDispatch, start_decisions
from .instance import TariffInstance
from .simulator import machines_in

GIVEN = {
    "operation_count": Array(COUNT, "jobs", "The number of the job's operations"),
    "chain": Array(INDEX, "jobs operations", "The operation's chain"),
    "times": Array(COUNT, "jobs operations", "The operation's length, in slots"),
    "power": Array(REAL, "jobs operations", "The power that the operation draws"),
    "machine_count": Array(COUNT, "chains", "The number of the chain's machines"),
    "standby_power": Array(REAL, "chains", "The power that each of them draws while it is idle"),
    "prices": Array(REAL, "prices", "The price of a kWh in each slot of one lap"),
    "slot_hours": Array(REAL, "1", "The length of a slot"),
    "deadline": Array(INDEX, "1", "The deadline, or -1 if there is none"),
}
MADE = {
    "next_operation": Array(COUNT, "jobs", "The job's next operation, which is the number that it has had placed"),
    "earliest": Array(INDEX, "jobs", "When that operation starts if it does not wait; -1 once the job is done"),
    "order": Array(INDEX, "jobs operations", "The step at which the operation was placed"),
    "machine": Array(INDEX, "jobs operations", "The operation's machine, within its chain"),
    "start": Array(COUNT, "jobs operations", "When the operation starts"),
    "end": Array(COUNT, "jobs operations", "When the operation ends"),
    "job_ready": Array(COUNT, "jobs", "When the job's last placed operation ends"),
    "machine_free": Array(COUNT, "chains machines", "When the machine's last operation ends"),
}


class TariffView(View):
    state: TariffDispatch
    next_operation: Ints
    earliest: Ints
    order: Ints2
    machine: Ints2
    start: Ints2
    end: Ints2
    job_ready: Ints
    machine_free: Ints2


def _values(instance: TariffInstance) -> dict[str, Any]:
    first = instance.first_operation
    return {
        "operation_count": np.diff(first),
        "chain": by_owner(first, instance.chain, -1),
        "times": by_owner(first, instance.time),
        "power": by_owner(first, instance.power),
        "machine_count": instance.machines,
        "standby_power": instance.standby_power,
        "prices": instance.prices,
        "slot_hours": [instance.slot_hours],
        "deadline": [-1 if instance.deadline is None else instance.deadline],
    }


@show.implement
def show_state(view: TariffView) -> None:
    state, shop = view.state, view.state.simulator
    copy_into(view.job_ready, state.ready)
    for job in range(len(state.ready)):
        operation, view.earliest[job] = state.next_operation[job], -1
        if operation < shop.first_operation[job + 1]:
            view.earliest[job] = max(state.ready[job], state.chain_free[shop.chain[operation]])
    if state.count == 0:
        _show_schedule(view)


@kernel
def _show_schedule(view: TariffView) -> None:
    """The simulator gives up waits that together break the deadline, so the last observation is read from it."""
    shop = view.state.simulator
    for chain in range(len(view.machine_free)):
        fill(view.machine_free[chain], 0)
    for operation in range(len(shop.time)):
        job, chain = shop.job_of[operation], shop.chain[operation]
        step, start = operation - shop.first_operation[job], shop.now.start[operation]
        machine, end = shop.now.machine[operation] - shop.first_machine[chain], start + shop.time[operation]
        view.start[job, step], view.end[job, step], view.machine[job, step] = start, end, machine
        view.job_ready[job], view.machine_free[chain, machine] = end, max(view.machine_free[chain, machine], end)


@allow.implement
def allow_waits(view: TariffView) -> None:
    """Any that leaves the job's own work time before the deadline."""
    state, shop, waits = view.state, view.state.simulator, len(view.action_mask) // len(view.earliest)
    for job in range(len(state.ready)):
        if view.earliest[job] >= 0:
            latest = min(shop.deadline - state.work_left[state.next_operation[job]], shop.horizon)
            for wait in range(min(max(latest - view.earliest[job], 0) + 1, shop.period)):
                view.action_mask[job * waits + wait] = True


@carry_out.implement
def start_operation(view: TariffView, action: int) -> None:
    state, shop = view.state, view.state.simulator
    job, wait = divmod(action, len(view.action_mask) // len(view.earliest))
    operation, step, start = state.next_operation[job], view.next_operation[job], view.earliest[job] + wait
    chain, end = shop.chain[operation], start + shop.time[operation]
    view.order[job, step], view.next_operation[job] = state.placed, step + 1
    view.start[job, step], view.end[job, step] = start, end
    take(state, operation, start, view.earliest[job])
    for machine in range(machines_in(shop, chain)):
        if state.free[shop.first_machine[chain] + machine] != view.machine_free[chain, machine]:
            view.machine[job, step], view.machine_free[chain, machine] = machine, end


def _decisions(instance: TariffInstance, view: TariffView, actions: np.ndarray) -> Decisions:
    job, wait = np.divmod(actions, len(view.action_mask) // len(view.earliest))
    return start_decisions(instance, view.state.next_operation[job], view.earliest[job] + wait)


FULL_VIEW = FullView[TariffInstance](
    sizes={
        "jobs": lambda instance: instance.jobs,
        "operations": lambda instance: instance.most_steps,
        "chains": lambda instance: len(instance.machines),
        "machines": lambda instance: instance.machines.max(),
        "prices": lambda instance: len(instance.prices),
    },
    actions=lambda sizes: sizes["jobs"] * sizes["prices"],
    given=GIVEN,
    values=_values,
    made=MADE,
    record=TariffView,
    decisions=_decisions,
)
