"""Planning the known work, following the plan, and planning again after each arrival, breakdown and repair."""

from typing import Annotated

import numpy as np

from ...kernels import kernel
from ...metaheuristics.budget import allowance
from ...problems.dynamic.events import go_on
from ...problems.dynamic.floor import OVER, empty, new_floor
from ...problems.dynamic.rules import SHORTLIST, due_share
from ...problems.dynamic.tables import MEAN_FLOW_TIME, MEAN_TARDINESS, OBJECTIVES, TARDY_SHARE
from ...tools.parameters import Between
from .forecast import follow_timetable, play_out
from .planner import STARTS, Planner, improve_plan, new_planner, start_plan
from .run import DynamicRun, record_floor

Effort = Annotated[int, Between(0, 1_000_000)]
Stretch = Annotated[float, Between(1, 10)]
Price = Annotated[float, Between(0, 1000)]
_QUICK, _GROWTH = 0.001, 16  # the moves between looks at the clock grow by that factor until they take so many seconds

# These and the stretches were tuned by hand, on training scenarios.
_EFFORT = 150
_IDLE_PRICE = 12.0  # for the flow time. Half of it suits the due dates
_LEAST_FLOW_WEIGHT = 0.1  # so that a plan in which no job is late still has an aim


def replan(
    run: DynamicRun, *, effort: Effort = _EFFORT, stretch: Stretch = 1.3, idle_price: Price = _IDLE_PRICE
) -> None:
    """`effort` is the number of moves that are tried for each plan.

    The jobs still to come will delay the known ones, so a plan is judged as if it took `stretch` times as long.
    """
    _run_shop(run, _planner(run, stretch, idle_price, None), effort)


def hindsight(
    run: DynamicRun,
    *,
    effort: Effort = _EFFORT,
    stretch: Stretch = 1.15,
    idle_price: Price = _IDLE_PRICE,
    arrivals: Effort = 5,
) -> None:
    """The same search, told the true times, the breakdowns and the next `arrivals` jobs."""
    _run_shop(run, _planner(run, stretch, idle_price, arrivals), effort)


def _planner(run: DynamicRun, stretch: float, idle_price: float, arrivals: int | None) -> Planner:
    weights = np.zeros(len(OBJECTIVES))
    weights[run.chosen] = 1 / len(run.chosen)
    share = due_share(weights)
    weights[MEAN_FLOW_TIME] = max(weights[MEAN_FLOW_TIME], _LEAST_FLOW_WEIGHT)
    weights[TARDY_SHARE] *= run.simulator.scales[MEAN_TARDINESS] / run.simulator.scales[TARDY_SHARE]
    planner = new_planner(run.instance, new_floor(run.instance), weights, stretch, arrivals)
    planner.constants.due_share, planner.idle_price = share, idle_price * (1 - share / 2)
    return planner


def _run_shop(run: DynamicRun, planner: Planner, effort: int) -> None:
    """Nobody knows how many events will come, so the budget is not shared out. If it ends, the rule takes over."""
    floor, meter = planner.real, run.clock.meter
    empty(floor)
    go_on(floor)
    while floor.decision != OVER:
        if allowance(meter) <= STARTS or not run.proceed():
            run.note = f"the budget ended at time {floor.now:g}, and the shortlist rule made the later decisions"
            play_out(floor, SHORTLIST, planner.plan, planner.constants)
            break
        _make_plan(run, planner, effort)
        _follow_plan(planner)
    record_floor(run, floor)


def _make_plan(run: DynamicRun, planner: Planner, effort: int) -> None:
    """A move may take a microsecond or a tenth of a second, so the moves between looks at the clock start at one."""
    meter, chunk = run.clock.meter, 1
    start_plan(planner)
    meter.spent += STARTS
    while True:
        moves = min(effort, chunk, allowance(meter) - 1)  # the last evaluation is the result's
        if not moves or not run.proceed():
            break
        before = run.clock.seconds
        improve_plan(planner, moves, run.search.rng)
        meter.spent += moves
        effort -= moves
        if run.clock.seconds - before < _QUICK:
            chunk *= _GROWTH
    if effort:
        run.note = f"the budget ended at time {planner.real.now:g}, which cut the search for the last plan short"


@kernel
def _follow_plan(planner: Planner) -> None:
    """Until the first decision after something unforeseen."""
    floor, surprises = planner.real, planner.real.surprises
    while floor.decision != OVER and floor.surprises == surprises:
        follow_timetable(floor, planner.plan)
