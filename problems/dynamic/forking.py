"""A scenario with the same past as one that is being played, and a future that is drawn from that past."""

import dataclasses
import math

import numpy as np

from ...kernels import new_rng
from ...kernels.contents import contents
from ...tools.limits import MAX_OPERATIONS
from .copying import condense, room_to_condense
from .dispatch import DynamicDispatch, dispatch
from .floor import Floor, floor_on
from .futures import arrival_gap, draw_future, expect_events, largest_recent, mean_spells
from .instance import Scenario
from .room import Room, blank_tables
from .tables import Tables

_SPARE_BREAKDOWNS = 8  # of each machine


def fork(
    instance: Scenario, state: DynamicDispatch, generator: np.random.Generator
) -> tuple[Scenario, DynamicDispatch]:
    """The number of jobs is kept, since `warm_up` and `measured` count them."""
    real = state.floor
    other = _scenario(instance, real, _drawn(real, instance.jobs - real.arrived, generator))
    forked = dispatch(other, len(state.keys), state.version)
    for name, array in contents(forked).items():  # the past comes first in each, and only the rest differs in length
        past = contents(state)[name][: len(array)]
        array[: len(past)] = past
    floor = forked.floor
    floor.operations = other.operations
    _renumber_breakdowns(real, floor)
    expect_events(floor)
    return other, forked


def _drawn(real: Floor, arrivals: int, generator: np.random.Generator) -> Tables:
    """They have all the jobs, but only the factors and the breakdowns that are not over."""
    machines, work = len(real.running), real.seen_work / real.seen_jobs
    gap = arrival_gap(real)
    if gap == math.inf:  # all the jobs so far came at once, so the shop is taken to be fully loaded
        gap = work / machines
    horizon = 2 * (arrivals * gap + (arrivals + real.present_count) * work / machines + work)
    breakdowns = min(math.ceil(horizon / sum(mean_spells(real))) + _SPARE_BREAKDOWNS, MAX_OPERATIONS // machines)
    room = Room(*room_to_condense(real, 0)).plus(arrivals, *largest_recent(real))
    scene = floor_on(blank_tables(room, machines, breakdowns))
    condense(real, scene, 0)
    draw_future(real, scene, arrivals, gap, new_rng(generator))
    return scene.tables


def _scenario(instance: Scenario, real: Floor, drawn: Tables) -> Scenario:
    operations = drawn.first_operation[-1]
    options = drawn.first_option[operations]
    factor, ended = drawn.factor[:operations], real.order[: real.started]
    ended = np.setdiff1d(ended, real.operation[real.running[real.running >= 0]])
    factor[ended] = instance.factor[ended]
    machine = np.arange(instance.machines).repeat(np.diff(drawn.first_breakdown))
    coming = np.column_stack([machine, drawn.down_from[: len(machine)], drawn.down_until[: len(machine)]])
    breakdowns = np.concatenate([instance.breakdowns[instance.breakdowns[:, 2] <= real.now], coming])
    return dataclasses.replace(
        instance,
        release=drawn.release,
        due=drawn.due,
        weight=drawn.weight,
        first_operation=drawn.first_operation,
        factor=factor,
        first_option=drawn.first_option[: operations + 1],
        option_machine=drawn.machine[:options],
        option_time=drawn.time[:options],
        breakdowns=breakdowns[breakdowns[:, 0].argsort(kind="stable")],
    )


def _renumber_breakdowns(real: Floor, floor: Floor) -> None:
    """They are numbered machine by machine, so the numbers of past ones depend on how many are to come."""
    floor.rerouted[real.tables.first_operation[real.arrived] :] = 0
    for job in real.present[: real.present_count]:  # an earlier episode may have left something in later operations
        floor.rerouted[real.operation[job] + 1 : real.tables.first_operation[job + 1]] = 0
    moved = floor.rerouted.nonzero()[0]
    machine = real.tables.first_breakdown.searchsorted(floor.rerouted[moved] - 1, side="right") - 1
    floor.rerouted[moved] += floor.tables.first_breakdown[machine] - real.tables.first_breakdown[machine]
