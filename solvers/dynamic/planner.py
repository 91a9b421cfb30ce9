"""A local search for the best plan of the work that is known."""

import math

import numpy as np

from ...kernels import Ints, Reals, Record, Rng, below, inlined, kernel, uniform
from ...problems.dynamic.floor import Floor, mean_time, new_floor
from ...problems.dynamic.instance import Scenario
from ...problems.dynamic.rules import COVERT, RR, TWO_PT_WINQ_NPT, Constants
from .forecast import ANY_MACHINE, BY_TIMETABLE, Timetable, copy_floor, play_out

_RULES = (TWO_PT_WINQ_NPT, RR, COVERT)  # each is the best rule for some objective and load
STARTS = len(_RULES) + 1  # the evaluations that `start_plan` takes

# These were tuned by hand, on training scenarios.
_SOON = 4.0  # mean times, after which a machine's idleness counts a quarter
_SHIFTS = (0.5, 8.0)  # mean times: the shortest and the longest
_REROUTES = 0.3  # the chance that a move gives an operation another machine, if it has one
_EARLIER = 0.5  # the chance that a shift is to an earlier time


class Planner(Record):
    real: Floor
    forecast: Floor
    arrivals: int  # that the forecast is told of
    constants: Constants
    weights: Reals  # [objective] per unit of its total
    idle_price: float = 0.0  # of a machine's idle time now, for each job that there is for a machine
    plan: Timetable
    cost: float = 0.0
    operations: Ints  # the first `count` are those of the plan, in the order of their starts
    count: int = 0
    planned_jobs: int = 0  # those that some plan has had
    kept: Timetable  # as `plan` was before the move on trial


def new_planner(instance: Scenario, real: Floor, weights: np.ndarray, stretch: float, arrivals: int | None) -> Planner:
    """With `arrivals`, the forecast has so many jobs to come, and the true times and breakdowns."""
    forecast, count = new_floor(instance), instance.operations
    forecast.stretch, forecast.is_true = stretch, arrivals is not None
    plan, kept = (Timetable(start=np.zeros(count), option=np.full(count, ANY_MACHINE)) for _ in range(2))
    return Planner(
        real=real,
        forecast=forecast,
        arrivals=arrivals or 0,
        constants=Constants(),
        weights=weights,
        plan=plan,
        kept=kept,
        operations=np.zeros(count, np.int64),
    )


@kernel
def _cost_of(planner: Planner, rule: int) -> float:
    """A machine that idles now leaves more work in the way of the jobs to come, so that has a price too."""
    forecast, cost = planner.forecast, 0.0
    copy_floor(planner.real, forecast, planner.arrivals)
    play_out(forecast, rule, planner.plan, planner.constants)
    for objective in range(len(planner.weights)):
        cost += planner.weights[objective] * forecast.totals[objective]
    return cost + planner.idle_price * forecast.idleness * planner.real.present_count / len(forecast.running)


@kernel
def _adopt(planner: Planner, cost: float, timetable: Timetable, first_job: int) -> None:
    """Write the forecast's starts and machines into a timetable, for the jobs from that one on."""
    forecast = planner.forecast
    planner.cost, planner.count = cost, forecast.started
    for place in range(forecast.started):
        operation = planner.operations[place] = forecast.order[place]
        if forecast.tables.job_of[operation] >= first_job:
            timetable.start[operation] = forecast.start[operation]
            timetable.option[operation] = forecast.option[operation]


@kernel
def start_plan(planner: Planner) -> None:
    """The best of the rules' plans and the last plan. In that, new jobs get the times that the best rule gives them."""
    planner.cost, planner.forecast.soon = math.inf, _SOON * mean_time(planner.real)
    for rule in _RULES:
        cost = _cost_of(planner, rule)
        if cost < planner.cost:
            _adopt(planner, cost, planner.kept, 0)
            _adopt(planner, cost, planner.plan, planner.planned_jobs)
    planner.planned_jobs = planner.forecast.last_arrival
    cost = _cost_of(planner, BY_TIMETABLE)
    if cost <= planner.cost:
        _adopt(planner, cost, planner.kept, 0)
    _take_back(planner)


@inlined
def _take_back(planner: Planner) -> None:
    for place in range(planner.count):
        operation = planner.operations[place]
        planner.plan.start[operation] = planner.kept.start[operation]
        planner.plan.option[operation] = planner.kept.option[operation]


@kernel
def improve_plan(planner: Planner, moves: int, rng: Rng) -> None:
    """Each move is an evaluation. One that is no worse is kept."""
    for _ in range(moves):
        # Only the start of a plan is carried out before the next, so early operations are moved more often.
        _move(planner, planner.operations[int(planner.count * uniform(rng) ** 2)], rng)
        cost = _cost_of(planner, BY_TIMETABLE)
        if cost <= planner.cost:
            _adopt(planner, cost, planner.kept, 0)
        _take_back(planner)


@inlined
def _move(planner: Planner, operation: int, rng: Rng) -> None:
    """Give the operation another machine, or shift it and the rest of its job in the plan."""
    tables, timetable = planner.real.tables, planner.plan
    first, options = tables.first_option[operation], tables.first_option[operation + 1] - tables.first_option[operation]
    if options > 1 and uniform(rng) < _REROUTES:
        rank = timetable.option[operation] - first
        timetable.option[operation] = first + (rank + 1 + below(rng, options - 1)) % options
        return
    shift = mean_time(planner.real) * _SHIFTS[0] * (_SHIFTS[1] / _SHIFTS[0]) ** uniform(rng)
    shift *= -1 if uniform(rng) < _EARLIER else 1
    for later in range(operation, tables.first_operation[tables.job_of[operation] + 1]):
        timetable.start[later] += shift
