"""The full view of a no-wait schedule. An action is a job and its factory, or a speed for what is pending."""

from typing import Any

import numpy as np

from ...kernels import Floats, Floats2, Ints, Ints2, kernel
from ...kernels.arrays import copy_into
from ..dispatching import go_on
from ..guiding import Decisions
from ..viewing import INDEX, REAL, Array, FullView, View, allow, carry_out, show
from .decisions import assembly_decisions, speed_decisions
from .dispatch import assemble, do_work, line_up, open_product
from .instance import NoWaitInstance
from .state import ASSEMBLY, PRODUCT, NoWaitDispatch

GIVEN = {
    "times": Array(REAL, "jobs machines", "The operation's time at speed 1"),
    "product_of_job": Array(INDEX, "jobs", "The job's product"),
    "assembly_times": Array(REAL, "products", "The product's assembly time at speed 1"),
    "speeds": Array(REAL, "speeds", "The speed of each level, slowest first"),
    "power": Array(REAL, "speeds", "The power drawn at each level"),
    "standby_power": Array(REAL, "1", "The power that an idle machine draws"),
}
MADE = {
    "open_product": Array(INDEX, "1", "The product that has been begun, and is not yet assembled"),
    "pending_job": Array(INDEX, "1", "The job whose speeds are being chosen"),
    "pending_machine": Array(INDEX, "1", "The machine on which that job gets the next speed"),
    "order": Array(INDEX, "jobs", "How many jobs were chosen before this one"),
    "factory": Array(INDEX, "jobs", "The job's factory"),
    "level": Array(INDEX, "jobs machines", "The operation's speed level"),
    "start": Array(REAL, "jobs machines", "When the operation starts, once its job has all its speeds"),
    "end": Array(REAL, "jobs machines", "When the operation ends, likewise"),
    "assembly_level": Array(INDEX, "products", "The speed level of the product's assembly"),
    "assembly_end": Array(REAL, "products", "When the product's assembly ends"),
    "machine_free": Array(REAL, "factories machines", "When the machine's last operation ends"),
    "assembly_free": Array(REAL, "factories", "When the factory's last assembly ends"),
}


class NoWaitView(View):
    state: NoWaitDispatch
    open_product: Ints
    pending_job: Ints
    pending_machine: Ints
    order: Ints
    factory: Ints
    level: Ints2
    start: Floats2
    end: Floats2
    assembly_level: Ints
    assembly_end: Floats
    machine_free: Floats2
    assembly_free: Floats


def _values(instance: NoWaitInstance) -> dict[str, Any]:
    levels = instance.speeds.argsort()
    return {name: getattr(instance, name) for name in ("times", "product_of_job", "assembly_times")} | {
        "speeds": instance.speeds[levels],
        "power": instance.power[levels],
        "standby_power": [instance.standby_power],
    }


@show.implement
def show_lines(view: NoWaitView) -> None:
    state = view.state
    view.open_product[0] = -1 if state.phase == PRODUCT else state.product
    copy_into(view.assembly_free, state.assembled)
    for factory in range(len(state.free)):
        copy_into(view.machine_free[factory], state.free[factory])


@kernel
def _speed_actions(view: NoWaitView) -> tuple[int, int]:
    """The first action that sets one speed, and the first that sets all that the pending job still needs."""
    first = len(view.order) * len(view.assembly_free)
    return first, (first + len(view.action_mask)) // 2


@allow.implement
def allow_jobs_or_speeds(view: NoWaitView) -> None:
    state, shop, factories = view.state, view.state.simulator, len(view.assembly_free)
    if state.phase == ASSEMBLY or view.pending_job[0] >= 0:
        for_one, for_all = _speed_actions(view)
        for level in range(len(shop.speeds)):
            view.action_mask[for_one + level], view.action_mask[for_all + level] = True, state.phase != ASSEMBLY
    elif state.phase == PRODUCT:
        for job in range(len(shop.times)):
            for factory in range(len(state.free)):
                view.action_mask[job * factories + factory] = view.order[job] < 0
    else:
        for job in shop.sequence[state.next_place : shop.bounds[state.product + 1]]:
            view.action_mask[job * factories + state.factory] = True


@carry_out.implement
def choose_job_or_speed(view: NoWaitView, action: int) -> None:
    """A speed that could make no difference is not asked for."""
    state, shop, (for_one, for_all) = view.state, view.state.simulator, _speed_actions(view)
    one_speed, machines = len(shop.speeds) == 1, state.free.shape[1]
    if action < for_one:
        _begin_job(view, *divmod(action, len(view.assembly_free)))
        _set_levels(view, 0, machines if one_speed else 0)
    elif state.phase == ASSEMBLY:
        _assemble(view, action - for_one)
    elif action < for_all:
        _set_levels(view, action - for_one, view.pending_machine[0] + 1)
    else:
        _set_levels(view, action - for_all, machines)
    if state.phase == ASSEMBLY and (one_speed or shop.assembly_times[state.product] == 0):
        _assemble(view, 0)
    go_on(state, state.phase == PRODUCT and state.products_placed == len(state.placed))


@kernel
def _begin_job(view: NoWaitView, job: int, factory: int) -> None:
    state = view.state
    if state.phase == PRODUCT:
        open_product(state, state.simulator.product_of_job[job], factory)
    view.order[job], view.factory[job] = state.jobs_placed, factory
    view.pending_job[0], view.pending_machine[0] = job, 0


@kernel
def _set_levels(view: NoWaitView, level: int, stop: int) -> None:
    """Those of the pending job, up to the machine `stop`. The last one lets the job onto the line."""
    shop, job = view.state.simulator, view.pending_job[0]
    for machine in range(view.pending_machine[0], stop):
        view.level[job, machine] = shop.level[job, machine] = level
    view.pending_machine[0] = stop
    if stop == shop.times.shape[1]:
        view.pending_job[0] = view.pending_machine[0] = -1
        _run_job(view, job)


@kernel
def _run_job(view: NoWaitView, job: int) -> None:
    state, shop = view.state, view.state.simulator
    free, clock, offset = state.free[state.factory], 0.0, 0.0
    for machine in range(len(free)):
        clock = max(clock, free[machine] - offset)
        offset += shop.times[job, machine] / shop.speeds[shop.level[job, machine]]
    state.load[state.factory] = 0.0
    for machine in range(len(free)):
        view.start[job, machine] = clock
        clock += shop.times[job, machine] / shop.speeds[shop.level[job, machine]]
        view.end[job, machine] = free[machine] = clock
        state.load[state.factory] += clock / len(free)
        do_work(state, shop.times[job, machine], shop.level[job, machine])
    line_up(state, job)


@kernel
def _assemble(view: NoWaitView, level: int) -> None:
    state = view.state
    assemble(state, level)
    view.assembly_level[state.product], view.assembly_end[state.product] = level, state.assembled[state.factory]


def _decisions(instance: NoWaitInstance, view: NoWaitView, actions: np.ndarray) -> Decisions:
    state, (for_one, for_all) = view.state, _speed_actions(view)
    if actions[0] < for_one:
        job, factory = np.divmod(actions, len(view.assembly_free))
        return {"product": instance.product_of_job[job], "factory": factory, "job": job}
    is_for_all, levels = np.divmod(actions - for_one, for_all - for_one)
    if state.phase == ASSEMBLY:
        return assembly_decisions(state, levels)
    job, machine = view.pending_job[0], view.pending_machine[0]
    last = np.where(is_for_all, instance.machines - 1, machine)
    return speed_decisions(state, levels, job=job, machine=machine, last_machine=last)


FULL_VIEW = FullView[NoWaitInstance](
    sizes={
        "jobs": lambda instance: instance.jobs,
        "machines": lambda instance: instance.machines,
        "factories": lambda instance: instance.factories,
        "products": lambda instance: instance.products,
        "speeds": lambda instance: len(instance.speeds),
    },
    actions=lambda sizes: sizes["jobs"] * sizes["factories"] + 2 * sizes["speeds"],
    given=GIVEN,
    values=_values,
    made=MADE,
    record=NoWaitView,
    decisions=_decisions,
)
