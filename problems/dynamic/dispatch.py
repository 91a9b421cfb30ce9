"""Running the dynamic shop: each decision routes an operation, or takes one from a machine's queue."""

import numpy as np

from ...kernels import Reals, inlined
from ...kernels.arrays import copy_into
from ..dispatching import ANY_ROW, Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..guiding import Decisions
from .events import carry_out, go_on
from .floor import NOBODY, OVER, ROUTING, SEQUENCING, Floor, empty, mean_time, new_floor, write_genes
from .instance import Scenario
from .prospects import Prospects
from .rules import Constants, due_share, load_factor, routing_value, sequencing_value
from .simulator import DynamicSimulator, simulator
from .tables import OBJECTIVES, charge, is_measured, take_means

_OPERATION_TAKES = 3  # mean operation times, with its wait. It was set by hand, and is part of Dispatch-v1


class DynamicDispatch(Dispatch):
    """A pick is (job, option, 0). `progress` stays 0 until the end, since nobody knows how many jobs are to come."""

    simulator: DynamicSimulator
    floor: Floor
    constants: Constants
    inflow: Reals  # [machine] scratch for the features
    version: int  # of the environment, which decides the features and the rewards
    prospects: Prospects

    _unsaved = ("simulator", "prospects")  # only the last decision writes to the one, and the other is scratch


def dispatch(instance: Scenario, rows: int, version: int = 0) -> DynamicDispatch:
    return DynamicDispatch(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        floor=new_floor(instance),
        constants=Constants(),
        inflow=np.zeros(instance.machines),
        version=version,
        prospects=Prospects(machines=instance.machines),
    )


@restart.implement
def restart_state(state: DynamicDispatch) -> None:
    state.constants.due_share = due_share(state.weights)
    state.progress = 0.0
    empty(state.floor)
    go_on(state.floor)


@shortlist.implement
def shortlist_decisions(state: DynamicDispatch) -> None:
    floor, tables = state.floor, state.floor.tables
    if floor.decision == ROUTING:
        operation = floor.operation[floor.subject]
        for option in range(tables.first_option[operation], tables.first_option[operation + 1]):
            nominate(state, routing_value(floor, option), floor.subject, option, 0)
    elif floor.decision == SEQUENCING:
        job, load = floor.first[floor.subject], load_factor(floor, state.rule)
        while job != NOBODY:
            value = sequencing_value(floor, job, state.rule, state.constants, load)
            nominate(state, value, job, floor.option[floor.operation[job]], 0)
            job = NOBODY if state.need == ANY_ROW else floor.behind[job]
    else:  # the whole scenario had no choice, and an episode must have a step
        nominate(state, 0.0, NOBODY, 0, 0)
    if state.is_rewarded:
        _charge_so_far(state)


@inlined
def _charge_so_far(state: DynamicDispatch) -> None:
    """The estimates count each job in the shop as if it ended now, so waiting is charged as it accrues.

    That rewards a good decision only when its job leaves, some hundred steps later. So from version 1 on a job also
    needs a usual time for each operation that it has left, and every operation that ends is rewarded at once.
    """
    floor, tables = state.floor, state.floor.tables
    each = _OPERATION_TAKES * mean_time(floor) if state.version else 0.0
    copy_into(state.estimates, floor.totals)
    for job in floor.present[: floor.present_count]:
        if is_measured(tables, job):
            left = tables.first_operation[job + 1] - floor.operation[job]
            charge(tables, state.estimates, job, floor.now + each * left)
    take_means(floor.tables, state.estimates)


@decide.implement
def take_decision(state: DynamicDispatch, row: int) -> bool:
    floor = state.floor
    if floor.decision != OVER:
        carry_out(floor, state.picks[row, 0], state.picks[row, 1])
    if floor.decision == OVER:
        write_genes(floor, state.simulator)
    return floor.decision == OVER


def decisions(instance: Scenario, state: DynamicDispatch) -> Decisions:
    job, option, _ = state.picks[: state.count].T.copy()
    return described(state.floor, job, instance.option_machine[option])


def described(floor: Floor, job: np.ndarray, machine: np.ndarray) -> Decisions:
    """A scenario that has no choice to make has a single decision, with no terms."""
    if floor.decision == OVER:
        return {}
    return {
        "kind": np.full(len(job), "route" if floor.decision == ROUTING else "start"),
        "job": job,
        "operation": floor.operation[job] - floor.tables.first_operation[job],
        "machine": machine,
    }


def deciding_machine(state: DynamicDispatch) -> int:
    """A job is routed by the machine that it comes from, or by the first that it lists if it is new."""
    floor, tables = state.floor, state.floor.tables
    if floor.decision != ROUTING:
        return floor.subject if floor.decision == SEQUENCING else 0
    operation = floor.operation[floor.subject]
    if floor.rerouted[operation]:
        return int(tables.machine[floor.option[operation]])
    is_new = operation == tables.first_operation[floor.subject]
    return int(tables.machine[tables.first_option[operation] if is_new else floor.option[operation - 1]])
