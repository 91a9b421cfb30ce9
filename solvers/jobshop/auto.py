"""The strongest search we have measured for the job shop."""

from itertools import islice

import numpy as np

from ...metaheuristics.annealing import anneal, fill_front
from ...metaheuristics.rules import seed_archive
from ..steered import steered
from .large.search import shorten_large
from .policy.solver import is_affordable, schedules
from .run import JobShopRun
from .tabu import shorten

# These were tuned by hand, on generated instances.
_DIRECTIONS = 10  # that each rule is applied to
_TABU_UNTIL = 0.15  # of the budget
_NETWORK_SHARE = 0.5  # at most
_MOST_ANNEALED = 200  # operations. On larger shops, a few seconds are better spent on descents
_LEAST_STEERED = 1000  # operations. From here on, the controller does better than those descents
LEAST_WINDOWED = 4000  # operations. From here on, tabu search does better on windows than on the whole schedule


def auto(run: JobShopRun) -> None:
    if _is_about_the_makespan(run):
        _makespan(run)
        return
    seed_archive(run, _DIRECTIONS)
    if "makespan" in run.objectives:
        shorten(run, _TABU_UNTIL)
    if run.instance.operations <= _MOST_ANNEALED:
        anneal(run)
    elif run.instance.operations < _LEAST_STEERED:
        fill_front(run)
    else:
        steered(run, fill_front)


def _is_about_the_makespan(run: JobShopRun) -> bool:
    """No other objective can vary in a shop with no choice of machine and no due windows."""
    instance = run.instance
    is_classic = not instance.is_flexible and np.isinf(instance.due[:, 1]).all()
    return "makespan" in run.objectives and (len(run.objectives) == 1 or bool(is_classic))


def _makespan(run: JobShopRun) -> None:
    if run.instance.operations >= LEAST_WINDOWED:
        shorten_large(run)
    else:
        starts = list(islice(schedules(run), 1)) if is_affordable(run, _NETWORK_SHARE) else []
        shorten(run, 1.0, run.clock.progress, starts)
