"""The search: the best of several kinds of start, and then tabu search window by window."""

import math
from collections.abc import Iterator

import numpy as np

from ....metaheuristics.rules import apply_rules
from ....problems.jobshop.simulator import MAKESPAN, evaluate_shop
from ....problems.jobshop.tables import Tables
from ..policy.solver import is_affordable, schedules
from ..run import JobShopRun
from ..tabu import TENURE, TIME_PRICE
from ..tabu_walk import new_tabu
from .fitting import fits
from .passes import passes
from .windows import sweep

# These were tuned by hand, on generated instances. The first four are the most of the budget that each start takes.
_PASSES, _FITTING, _RULES, _NETWORK = 0.1, 0.3, 0.1, 0.4
_MOST_MISSES = 12  # schedules in a row that are no better, after which a kind of start is given up
_WIDTHS = (10, 25)  # the range of a window's operations for each machine
_LEAST_WIDTH = 500
_PATIENCE, _MOST_PATIENCE, _GROWTH = 100, 20_000, 1.2  # it grows after each sweep that gains nothing


def shorten_large(run: JobShopRun) -> None:
    """It ends early if it meets a lower bound."""
    shop, search = run.simulator, _Search(run)
    run.start_genes()
    search.try_starts(passes(shop), _PASSES)
    search.try_starts(fits(shop, run.generator), _FITTING)
    if search.goes_on() and run.instance.is_flexible:  # a rule may choose better machines
        rules = range(len(run.problem.rules))
        list(apply_rules(run, rules, 1, search.stop_after(_RULES), objectives=["makespan"]))
    if search.goes_on() and is_affordable(run, _NETWORK):
        next(schedules(run), None)
    search.sweep_to_the_end()


class _Search:
    def __init__(self, run: JobShopRun) -> None:
        self.run, self.bound = run, _lower_bound(run.simulator.tables)

    def goes_on(self) -> bool:
        return self.run.proceed() and self.run.least("makespan") > self.bound * (1 + 1e-12)

    def stop_after(self, share: float) -> float:
        return min(self.run.clock.progress + share, 1.0)

    def try_starts(self, starts: Iterator[None], share: float) -> None:
        """`starts` writes each into the simulator's genes. When it begins, the best schedule so far is there."""
        run, shop, least, misses = self.run, self.run.simulator, math.inf, 0
        stop = self.stop_after(share)
        if run.archive.count:
            shop.load(run.best_genes("makespan"))
        while misses < _MOST_MISSES and self.goes_on() and run.proceed(stop):
            next(starts)
            evaluate_shop(shop)
            run.record(shop)
            misses = 0 if shop.scores[MAKESPAN] < least else misses + 1
            least = min(least, shop.scores[MAKESPAN])

    def sweep_to_the_end(self) -> None:
        run, shop = self.run, self.run.simulator
        tabu = new_tabu(shop, TENURE, _PATIENCE, TIME_PRICE)
        shop.load(run.best_genes("makespan"))
        while self.goes_on():
            before = shop.scores[MAKESPAN]
            sweep(run, tabu, max(int(run.generator.uniform(*_WIDTHS) * shop.machines), _LEAST_WIDTH))
            if shop.scores[MAKESPAN] >= before:
                tabu.patience = min(int(_GROWTH * tabu.patience), _MOST_PATIENCE)


def _lower_bound(tables: Tables) -> float:
    """The longest job, the mean load, or the work that only one machine can do."""
    first = tables.first_option[:: tables.factories]
    only = first[:-1][np.diff(first) == 1]
    return max(tables.horizon, np.bincount(tables.machine[only], tables.time[only]).max(initial=0))
