"""What each of some decisions costs, if a rule then runs the shop under drawn futures."""

import math

import numpy as np

from ...kernels import Ints2, Reals, Record, Rng, inlined, threaded, zeros
from ...kernels.arrays import fill
from ...problems.dynamic.copying import (
    condense,
    copy_next_events,
    copy_present,
    renumbered,
    renumbered_option,
    room_to_condense,
)
from ...problems.dynamic.events import carry_out
from ...problems.dynamic.floor import Floor, floor_on, mean_time
from ...problems.dynamic.futures import arrival_gap, draw_future, largest_recent
from ...problems.dynamic.playing import play_by_rule
from ...problems.dynamic.room import Room, blank_tables, has_room
from ...problems.dynamic.rules import Constants
from ...problems.dynamic.tables import MEAN_FLOW_TIME, MEAN_TARDINESS, TARDY_SHARE

_BREAKDOWNS = 8  # of each machine, in a future
_TARDY_JOB = 10  # mean operation times: what one costs, as in the environment's rewards


class Trials(Record):
    machines: int
    rule: int
    constants: Constants
    weights: Reals  # [objective]
    work_price: float
    arrivals: int = 0  # in each future
    gap: float = 0.0  # between them, on average
    scene: Floor  # the present, on tables that hold one future at a time
    trial: Floor  # on the same tables
    work_left: Reals = zeros("machines")  # scratch


def new_trials(machines: int, rule: int, constants: Constants, weights: np.ndarray, work_price: float) -> Trials:
    scene, trial = _new_floors(Room(1, 1, 1), machines)
    return Trials(
        machines=machines,
        rule=rule,
        constants=constants,
        weights=weights,
        work_price=work_price,
        scene=scene,
        trial=trial,
    )


def _new_floors(room: Room, machines: int) -> tuple[Floor, Floor]:
    tables = blank_tables(room, machines, _BREAKDOWNS)
    return floor_on(tables), floor_on(tables)


def set_scene(trials: Trials, real: Floor, arrivals: int) -> None:
    """For the real floor's present decision. No job is expected until some have arrived at different times."""
    trials.gap = arrival_gap(real)
    trials.arrivals = arrivals if trials.gap < math.inf else 0
    room = Room(*room_to_condense(real, real.arrived)).plus(trials.arrivals, *largest_recent(real))
    if not has_room(trials.scene.tables, room):
        trials.scene, trials.trial = _new_floors(Room(*(2 * each for each in room)), trials.machines)
    condense(real, trials.scene, real.arrived)


@threaded
def play_future(trials: Trials, real: Floor, picks: Ints2, rng: Rng, costs: Reals) -> None:
    """Draw one, and write what each pick costs in it. A pick is a job and an option."""
    scene, trial, tardy_share = trials.scene, trials.trial, 0.0
    draw_future(real, scene, trials.arrivals, trials.gap, rng)
    for row in range(len(picks)):
        copy_present(scene, trial)
        copy_next_events(scene, trial)
        trial.last_arrival, job = scene.last_arrival, picks[row, 0]
        carry_out(trial, renumbered(real, scene, job), renumbered_option(real, scene, job, picks[row, 1]))
        play_by_rule(trial, trials.rule, trials.constants)
        if row == 0:
            tardy_share = trial.totals[TARDY_SHARE] / scene.last_arrival
        costs[row] = _cost(trials, tardy_share)


@inlined
def _cost(trials: Trials, tardy_share: float) -> float:
    """Of the trial that has just been played. The jobs after it would be as likely to be tardy as its own."""
    weights, scene, cost = trials.weights, trials.scene, 0.0
    for objective in range(len(weights)):
        price = _TARDY_JOB * mean_time(scene) if objective == TARDY_SHARE else 1.0
        cost += weights[objective] * price * trials.trial.totals[objective]
    if trials.arrivals:
        lateness = weights[MEAN_TARDINESS] * tardy_share * scene.seen_weight / scene.seen_jobs
        cost += trials.work_price * (weights[MEAN_FLOW_TIME] + lateness) * _hindrance(trials) / mean_time(scene)
    return cost


@inlined
def _hindrance(trials: Trials) -> float:
    """The work that is left at the future's last arrival will be in the way of later jobs.

    On one machine, both their number and the wait of each grow with that work, so its square counts.
    """
    trial, tables, left = trials.trial, trials.trial.tables, trials.work_left
    horizon = tables.release[trial.last_arrival - 1]
    fill(left, 0.0)
    for operation in trial.order[: trial.started]:
        option = trial.option[operation]
        time = tables.time[option]
        left[tables.machine[option]] += min(max(trial.start[operation] + time - horizon, 0.0), time)
    total = 0.0
    for work in left:
        total += work * work / 2
    return total
