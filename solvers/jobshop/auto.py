"""The strongest search we have measured for the job shop."""

from ...metaheuristics.annealing import anneal, fill_front
from ...metaheuristics.rules import seed_archive
from ..steered import steered
from .run import JobShopRun
from .tabu import shorten

# These were tuned by hand, on generated instances.
_DIRECTIONS = 10  # that each rule is applied to
_TABU_UNTIL = 0.15  # of the budget
_MOST_ANNEALED = 200  # operations. On larger shops, a few seconds are better spent on descents
_LEAST_STEERED = 1000  # operations. From here on, the controller does better than those descents


def auto(run: JobShopRun) -> None:
    if run.objectives == ("makespan",):
        shorten(run, 1.0)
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
