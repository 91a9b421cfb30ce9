"""The paper's branch and bound: depth first, on the linear relaxation, for a weighted sum."""

import math
from typing import NamedTuple, cast

import numpy as np

from ...metaheuristics.run import Run, exceeds
from ...problems.dispatching import follow_rule
from ...problems.parameters import Rate
from ...problems.tariff.instance import TariffInstance, missed_deadline
from ...problems.tariff.simulator import Network, load_starts
from ..effort import keep_loaded
from ..highs import Outcome, Solver
from ..precision import beyond_precision
from ..program import Program
from .horizon import exact_horizon

PAPERS_ALPHAS = (1.0, 0.8, 0.6, 0.4, 0.2, 0.0)
COST_WEIGHT = 10  # the paper's, to bring the cost near the makespan
_WHOLE = 1e-6  # a variable that is nearer than this to 0 or 1 is not branched on


class _Found(NamedTuple):
    scores: np.ndarray  # [(makespan, cost)]
    starts: np.ndarray  # [operation]


class _Node(NamedTuple):
    fixings: tuple[tuple[int, int], ...]  # (variable, value)
    relaxed: float  # the value of its parent's relaxation
    bound: float  # what that value proves


def branch_and_bound(run: Run, *, alpha: Rate | None = None) -> None:
    """Minimises alpha x makespan + (1 - alpha) x 10 x cost; by default for each of the paper's six alphas.

    A linear program is an evaluation. The first incumbent is the shortlist rule's schedule.
    """
    instance, alphas = cast(TariffInstance, run.instance), _choose_alphas(run, alpha)
    relaxation = _Relaxation(instance, exact_horizon(run, instance, time_indexed=True))
    rule = run.problem.dispatch(instance, 1)
    rule.weights[:] = 0.5
    follow_rule(rule)
    known = [_Found(rule.scorer.scores.copy(), rule.scorer.kept.start.copy())] * (rule.scorer.violation == 0)
    proved: list[float] = []
    blurred: list[float] = []  # searched to the end, but too finely balanced for a proof
    for number, each in enumerate(alphas, 1):
        weights = np.array([each, COST_WEIGHT * (1 - each)])
        try:
            bound, finished = relaxation.search(run, number / len(alphas), weights, known)
        finally:
            best = _keep_best(run, known, weights)
        if finished and not known:
            run.proved, run.note = True, missed_deadline(instance)
            return
        if finished:
            (blurred if exceeds(best, bound) or exceeds(bound, best) else proved).append(each)
    if len(run.objectives) == 1:
        run.proved, run.bound = bool(proved), bound / weights.sum()
        run.note = beyond_precision("the costs") if blurred else None
    elif known:
        run.note = f"proved optimal for alpha = {_listed(proved)}" if proved else "no weighted sum is proved optimal"
        if blurred:
            run.note += f"; for alpha = {_listed(blurred)} {beyond_precision('the costs')}"


def _choose_alphas(run: Run, alpha: float | None) -> tuple[float, ...]:
    if len(run.objectives) > 1:
        return PAPERS_ALPHAS if alpha is None else (alpha,)
    run.only_for_fronts("alpha")
    return (float(run.objectives == ("makespan",)),)


def _keep_best(run: Run, known: list[_Found], weights: np.ndarray) -> float:
    """Keep the schedule with the least weighted sum, and return that sum as the simulator scores it."""
    if not known:
        return math.inf
    network = cast(Network, run.simulator)
    load_starts(network, min(known, key=lambda found: (round(found.scores @ weights, 9), *found.scores)).starts)
    keep_loaded(run)
    return float(network.scores @ weights)


def _listed(alphas: list[float]) -> str:
    return ", ".join(f"{alpha:g}" for alpha in alphas)


class _Relaxation:
    """`started[operation, slot]` is 1 from its start on, and `open[slot]` until the makespan.

    These steps build in the paper's fast pruning: one start for an operation, and no slot outside its window.
    """

    def __init__(self, instance: TariffInstance, horizon: int) -> None:
        program, slots, time = Program(), np.arange(horizon), instance.time[:, None]
        earliest, latest = instance.work_before[:, None], horizon - instance.work_left[:, None]
        self.started = started = program.variables((len(time), horizon), slots >= latest, slots >= earliest)
        self.open = program.variables(horizon, 0, 1)
        ended = np.where(
            slots >= time, np.take_along_axis(started, np.maximum(slots - time, 0), axis=1), program.variables((), 0, 0)
        )

        def no_more(smaller: np.ndarray, larger: np.ndarray) -> None:
            rows = program.rows(smaller.shape, upper=0)
            program.add(rows, smaller)
            program.add(rows, larger, -1)

        no_more(started[:, :-1], started[:, 1:])
        no_more(self.open[1:], self.open[:-1])
        follows = np.flatnonzero(instance.job_of[1:] == instance.job_of[:-1])
        no_more(started[follows + 1], ended[follows])
        room = program.rows((len(instance.machines), horizon), upper=0)
        program.add(room[instance.chain], started)
        program.add(room[instance.chain], ended, -1)
        program.add(room, self.open, -instance.machines[:, None])
        done = ended[instance.first_operation[1:] - 1]
        unfinished, finished = program.rows(done.shape, lower=1), program.rows(horizon, upper=instance.jobs)
        for rows in (unfinished, finished):  # the second keeps negative prices from buying idle slots at the end
            program.add(rows, done)
            program.add(rows, self.open)

        prices = np.resize(instance.prices, horizon) * instance.slot_hours
        extra = (instance.power - instance.standby_power[instance.chain])[:, None] * prices
        self.costs = np.zeros((2, program.size))
        self.costs[0, self.open], self.costs[1, self.open] = 1, (instance.machines @ instance.standby_power) * prices
        self.costs[1, started] = extra
        np.subtract.at(self.costs[1], ended, extra)
        self.solver = Solver(program, self.costs[0], relaxed=True)
        self.limits = program.columns()[:2]

    def search(self, run: Run, until: float, weights: np.ndarray, known: list[_Found]) -> tuple[float, bool]:
        """Add better and better schedules to `known`.

        Returns a bound on the weighted sum, and whether the whole tree was searched.
        """
        costs = weights @ self.costs
        self.solver.set_costs(costs)
        margin = self.solver.scale.margin(self.limits[1])
        incumbent = min((found.scores @ weights for found in known), default=math.inf)
        stack, closed = [_Node((), -math.inf, -math.inf)], math.inf  # the least bound of a node that is done with
        while stack:
            node = stack[-1]
            if node.relaxed >= incumbent - margin:
                closed = min(closed, stack.pop().bound)
                continue
            if not run.proceed(until) or not (outcome := self._solve(run, node)).finished:
                break
            stack.pop()
            if (values := outcome.values) is None:
                closed = min(closed, outcome.bound)
                continue
            relaxed, variable = costs @ values, self._branching_variable(values)
            if relaxed >= incumbent - margin:  # the paper's Algorithm 3 prints this test the other way round
                closed = min(closed, outcome.bound)
            elif variable is None:
                known.append(_Found(self.costs @ values.round(), (values[self.started] < 0.5).sum(axis=1)))
                incumbent, closed = relaxed, min(closed, outcome.bound)
            else:
                nearer = round(values[variable])
                for value in (1 - nearer, nearer):
                    stack.append(_Node((*node.fixings, (variable, value)), relaxed, outcome.bound))
        return min([closed, *(node.bound for node in stack)]), not stack

    def _solve(self, run: Run, node: _Node) -> Outcome:
        limits, size = self.limits.copy(), self.costs.shape[1]
        for variable, value in node.fixings:
            limits[:, variable] = value
        self.solver.highs.changeColsBounds(size, np.arange(size, dtype=np.int32), *limits)
        run.clock.meter.spent += 1
        return self.solver.solve_linear(run)

    def _branching_variable(self, values: np.ndarray) -> int | None:
        """The one that is furthest from whole, with those of the makespan first. None if all are whole."""
        doubt = np.minimum(values, 1 - values)
        if doubt[self.open].max() > _WHOLE:
            return int(self.open[doubt[self.open].argmax()])
        return int(doubt.argmax()) if doubt.max() > _WHOLE else None
