"""HPTSA, the hybrid Pareto-based tabu search of Li et al. (2018). docs/problems/jobshop.md lists its gaps."""

import math
from collections import deque
from typing import cast

import numpy as np

from ...problems.jit import Genes, Reals, Record, kernel, roulette
from ...problems.jit.arrays import copy_into
from ...problems.jobshop.operators import PAPERS_OPERATORS, propose_move
from ...problems.jobshop.simulator import Shop, settle_shop, steer_shop
from ...problems.parameters import Count
from ..archive import offer
from ..run import Run
from ..search import Search, aim_at_random, best_member, load_member
from ..walk import usable_shares
from .starts import draw_start


class _Neighbourhood(Record):
    """The scan of one iteration's neighbours, which can pause between any two."""

    shares: Reals  # [operator]
    banned: Reals  # weighted sums of recent solutions
    left: int = 0
    best: float = math.inf
    best_genes: Genes


def papers_shares(run: Run) -> np.ndarray:
    """[operator] The five neighbourhoods, equally often; each shares its turn among its moves."""
    shares = np.zeros(len(run.problem.operators))
    shares[PAPERS_OPERATORS] = [1 / 3, 1 / 3, 1 / 3, 1, 1 / 2, 1 / 2, 1, 1 / 2, 1 / 2]
    return shares * (usable_shares(run) > 0)


def hptsa(run: Run, *, population: Count = 1000) -> None:
    shop, search = cast(Shop, run.simulator), run.search
    for _ in range(population):
        if run.proceed(until=0.25):
            draw_start(run, shop.genes)
            shop.load(shop.genes)
            run.record(shop)
    operations = len(shop.order)
    scan = _Neighbourhood(shares=papers_shares(run), banned=np.zeros(0), best_genes=shop.genes.copy())
    while run.proceed():
        aim_at_random(search)
        load_member(shop, search, best_member(search, 0.9))
        recent, stall = deque([steer_shop(shop, search.goal)], operations), 0
        while stall <= operations // 2 and run.proceed():
            # Section V-A: the tenure grows from half the operations to all, and the neighbourhood from a fifth.
            progress = run.clock.progress
            scan.banned = np.array(recent)[-math.ceil(operations * (1 + progress) / 2) :]
            scan.left, scan.best = math.ceil(operations * (1 + 4 * progress) / 5), math.inf
            while scan.left and run.proceed():
                _scan(shop, search, scan)
            if scan.best < math.inf:
                shop.load(scan.best_genes)
                recent.append(scan.best)
            stall = 0 if scan.best <= min(recent) else stall + 1


@kernel
def _scan(shop: Shop, search: Search, scan: _Neighbourhood) -> None:
    """A neighbour is tabu if its weighted sum is that of a recent solution, unless it enters the archive."""
    meter = search.meter
    while scan.left and meter.spent < meter.pause:
        scan.left -= 1
        meter.spent += propose_move(shop, roulette(search.rng, scan.shares), search.goal, 1, search.rng)
        admitted, value = offer(search.archive, shop), steer_shop(shop, search.goal)
        if value < scan.best:
            banned = False
            for recent in scan.banned:
                banned |= abs(recent - value) < 1e-12
            if admitted or not banned:
                scan.best = value
                copy_into(scan.best_genes, shop.genes)
        settle_shop(shop, False)
