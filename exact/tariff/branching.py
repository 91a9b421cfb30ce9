"""The paper's branch and bound: depth first, on the linear relaxation, for a weighted sum."""

import math
from typing import cast

import highspy
import numpy as np

from ...metaheuristics.run import Run
from ...problems.dispatching import follow_rule
from ...problems.parameters import Rate
from ...problems.tariff.instance import TariffInstance, missed_deadline
from ...problems.tariff.simulator import Network, load_starts
from ..highs import Program
from .horizon import exact_horizon

PAPERS_ALPHAS = (1.0, 0.8, 0.6, 0.4, 0.2, 0.0)


def branch_and_bound(run: Run, *, alpha: Rate | None = None) -> None:
    """Minimises alpha x makespan + (1 - alpha) x 10 x cost; by default for each of the paper's six alphas.

    A linear program is an evaluation. The first incumbent is the shortlist rule's schedule.
    """
    instance, network = cast(TariffInstance, run.instance), cast(Network, run.simulator)
    alphas = (
        [float(run.objectives == ("makespan",))]
        if len(run.objectives) == 1
        else PAPERS_ALPHAS
        if alpha is None
        else [alpha]
    )
    relaxation = _Relaxation(instance, exact_horizon(run, instance, time_indexed=True))
    rule = run.problem.dispatch(instance, 1)
    rule.weights[:] = 0.5
    follow_rule(rule)
    known = [(rule.scorer.scores.copy(), rule.scorer.kept.start.copy())] * (rule.scorer.violation == 0)
    proved = []
    for number, each in enumerate(alphas, 1):
        weights = np.array([each, 10 * (1 - each)])
        try:
            if relaxation.search(run, number / len(alphas), weights, known):
                proved.append(each)
        finally:
            if known:
                load_starts(network, min(known, key=lambda found: (round(found[0] @ weights, 9), *found[0]))[1])
                run.keep(network.genes)
    run.proved = bool(proved) and (len(run.objectives) == 1 or not known)
    if known and run.proved:
        run.bound = float(run.archive.front.min())
    elif run.proved:
        run.note = missed_deadline(instance)
    elif known:
        run.note = (
            f"proved optimal for alpha = {', '.join(f'{each:g}' for each in proved)}"
            if proved
            else "no weighted sum is proved optimal"
        )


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
        self.highs = program.solver(self.costs[0], relaxed=True)
        self.limits = np.array([self.highs.getLp().col_lower_, self.highs.getLp().col_upper_])

    def search(self, run: Run, until: float, weights: np.ndarray, known: list[tuple[np.ndarray, np.ndarray]]) -> bool:
        """Add better and better (scores, starts) to `known`, and tell whether the whole tree was searched."""
        highs, size = self.highs, self.costs.shape[1]
        columns = np.arange(size, dtype=np.int32)
        highs.changeColsCost(size, columns, weights @ self.costs)
        incumbent = min((scores @ weights for scores, _ in known), default=math.inf)
        stack: list[tuple[float, tuple[tuple[int, int], ...]]] = [(-math.inf, ())]  # (the parent's bound, fixings)
        while stack:
            bound, fixings = stack.pop()
            if bound >= incumbent - 1e-6:
                continue
            if not run.proceed(until):
                return False
            limits = self.limits.copy()
            for variable, value in fixings:
                limits[:, variable] = value
            highs.changeColsBounds(size, columns, *limits)
            highs.setOptionValue("time_limit", highs.getRunTime() + max(run.clock.seconds_left, 0.0))
            highs.run()
            run.clock.meter.spent += 1
            if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
                continue
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return False
            bound, values = highs.getObjectiveValue(), np.array(highs.getSolution().col_value)
            if bound >= incumbent - 1e-6:  # the paper's Algorithm 3 prints this test the other way round
                continue
            doubt = np.minimum(values, 1 - values)
            if doubt.max() < 1e-6:
                incumbent = bound
                known.append((self.costs @ values.round(), (values[self.started] < 0.5).sum(axis=1)))
                continue
            variable = int(self.open[doubt[self.open].argmax()] if doubt[self.open].max() > 1e-6 else doubt.argmax())
            nearer = round(values[variable])
            stack += [(bound, (*fixings, (variable, value))) for value in (1 - nearer, nearer)]
        return True
