"""One run of tabu search on the makespan. A problem provides the moves, through the hooks here."""

import math

from ..kernels import Genes, Record, Rng, hook, inlined, threaded
from ..kernels.arrays import copy_into
from .archive import offer
from .run import Run
from .search import Search


class TabuSearch(Record):
    tenure: int
    patience: int  # iterations without a new best that end the run
    time_price: float  # what a unit of added processing or setup time costs a move, in units of makespan
    iteration: int = 0
    stall: int = 0
    best: float = math.inf
    best_sequence: Genes
    # The value of the best move so far in this iteration, and the evaluations left for it.
    value: float = 0.0
    left: int = 0


@hook
def start(tabu: TabuSearch) -> None:
    """Begin a run from the simulator's solution."""


@hook
def try_moves(tabu: TabuSearch, rng: Rng) -> int:
    """Find the best move, if there is one, and set `value` and `left`. Returns the number of operations tried."""
    raise NotImplementedError


@hook
def make_move(tabu: TabuSearch, tried: int, rng: Rng) -> None:
    """Make that move, and ban its undoing."""


@hook
def finish(tabu: TabuSearch) -> None:
    """Give the simulator the run's best solution."""


def run_tabu(run: Run, tabu: TabuSearch, until: float) -> None:
    """It ends at that share of the budget, if not before."""
    start(tabu)
    try:
        while tabu.stall < tabu.patience and run.proceed(until):
            iterate(tabu, run.search)
    finally:
        finish(tabu)
        offer(run.archive, run.simulator)


@threaded
def iterate(tabu: TabuSearch, search: Search) -> None:
    """The random state comes in a record. As an argument, counting its references would take a third of the time."""
    meter, rng = search.meter, search.rng
    while meter.spent < meter.pause and tabu.stall < tabu.patience:
        tabu.iteration += 1
        tabu.value, tabu.left = math.inf, meter.limit - meter.spent
        tried = try_moves(tabu, rng)
        meter.spent = max(meter.limit - tabu.left, meter.spent + 1)
        if tabu.value < math.inf:
            make_move(tabu, tried, rng)
        else:
            tabu.stall += tabu.patience // 10 + 1


@inlined
def forget(tabu: TabuSearch) -> None:
    """Lift every ban, and drop the last run's best."""
    tabu.iteration += 10 * tabu.tenure + len(tabu.best_sequence)
    tabu.best = math.inf


@inlined
def keep_if_best(tabu: TabuSearch, makespan: float, sequence: Genes) -> bool:
    tabu.stall += 1
    if makespan >= tabu.best - 1e-9:
        return False
    tabu.best, tabu.stall = makespan, 0
    copy_into(tabu.best_sequence, sequence)
    return True
