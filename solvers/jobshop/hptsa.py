"""HPTSA, the hybrid Pareto-based tabu search of Li et al. (2018). docs/problems/jobshop.md lists its departures."""

import math
from collections import deque
from typing import Literal

import numpy as np

from ...kernels import Genes, Reals, Record, kernel
from ...kernels.arrays import copy_into
from ...metaheuristics.rules import seed_archive
from ...metaheuristics.search import MOSTLY_MAXIMUM, Search, aim_at_random, best_member, load_member, record
from ...problems.jobshop.simulator import JobShopSimulator, scalarise_shop, settle_shop
from ...tools.parameters import Count
from .neighbourhoods import Survey, new_survey, propose_neighbour, take_survey
from .run import JobShopRun
from .shifts import shift_left
from .starts import draw_start

_STARTING = 0.25  # the most of a short budget that goes to the starts; set by hand


class _Scan(Record):
    """The pass over one iteration's neighbours, which can pause between any two."""

    banned: Reals  # weighted sums of recent solutions
    left: int = 0
    best: float = math.inf
    best_genes: Genes


def hptsa(
    run: JobShopRun, *, population: Count = 1000, period: Count = 10, starts: Literal["paper", "rules"] = "paper"
) -> None:
    """Every `period` iterations it draws new weights, and goes on from the archive's best solution under them.

    With `starts="rules"` it starts from our dispatching rules, as `auto` and `nsga2` do.
    """
    shop, search = run.simulator, run.search
    operations, survey = len(shop.order), new_survey(run, shop)
    if starts == "rules":
        run.ignores("when it starts from our rules", "population")
        seed_archive(run)
    else:
        _start(run, shop, survey, population)
    scan = _Scan(banned=np.zeros(0), best_genes=shop.genes.copy())
    recent: deque[np.ndarray] = deque(maxlen=operations)  # the scores of the solutions visited
    run.only_for_fronts("period")
    while run.proceed():
        aim_at_random(search)
        load_member(shop, search, best_member(search, MOSTLY_MAXIMUM))
        recent.append(shop.scores.copy())
        sums = deque((np.array(recent) @ search.goal.weights).tolist(), operations)
        least, stall, iterations = sums[-1], 0, 0
        while stall <= operations // 2 and (iterations < period or len(run.objectives) == 1) and run.proceed():
            if _iterate(run, shop, survey, scan, np.array(sums)):
                recent.append(shop.scores.copy())
                sums.append(scan.best)
            stall = stall + 1 if scan.best >= least else 0
            least = min(least, scan.best)
            iterations += 1


def _start(run: JobShopRun, shop: JobShopSimulator, survey: Survey, population: int) -> None:
    """Half the starts are shifted left. That shortens them, but leaves early jobs less room to wait."""
    run.start_genes()
    for number in range(population):
        if not run.proceed(_STARTING):
            return
        draw_start(run, shop.genes)
        if number % 2:
            shift_left(shop, survey.board)
        shop.load(shop.genes)
        run.record(shop)


def _iterate(run: JobShopRun, shop: JobShopSimulator, survey: Survey, scan: _Scan, sums: np.ndarray) -> bool:
    """Move to the best neighbour that is not tabu, and tell whether there was one.

    Section V-A: the tenure grows from half the operations to all, and the number of neighbours from a fifth.
    """
    operations, progress = len(shop.order), run.clock.progress
    scan.banned = sums[-math.ceil(operations * (1 + progress) / 2) :]
    scan.left, scan.best = math.ceil(operations * (1 + 4 * progress) / 5), math.inf
    take_survey(shop, survey)
    while scan.left and run.proceed():
        _scan(shop, run.search, survey, scan)
    if scan.best < math.inf:
        shop.load(scan.best_genes)
    return scan.best < math.inf


@kernel
def _scan(shop: JobShopSimulator, search: Search, survey: Survey, scan: _Scan) -> None:
    """A neighbour is tabu if its weighted sum is that of a recent solution, unless it enters the archive."""
    while scan.left and search.meter.spent < search.meter.pause:
        scan.left -= 1
        propose_neighbour(shop, survey, search.rng)
        admitted, value = record(shop, search), scalarise_shop(shop, search.goal)
        if value < scan.best:
            banned = False
            for recent in scan.banned:
                banned |= abs(recent - value) < 1e-12 * abs(value) + 1e-300
            if admitted or not banned:
                scan.best = value
                copy_into(scan.best_genes, shop.genes)
        settle_shop(shop, False)
