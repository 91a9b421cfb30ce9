"""The strongest search we have measured for the job shop."""

from itertools import islice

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
    is_large = run.instance.operations >= LEAST_WINDOWED
    if run.objectives == ("makespan",):
        if is_large:
            shorten_large(run, 1.0)
        else:
            starts = list(islice(schedules(run), 1)) if is_affordable(run, _NETWORK_SHARE) else []
            shorten(run, 1.0, run.clock.progress, starts)
        return
    if "makespan" not in run.objectives:
        seed_archive(run, _DIRECTIONS)
    elif is_large:  # the rules may be too slow for even one schedule
        shorten_large(run, _TABU_UNTIL)
        seed_archive(run, _DIRECTIONS, run.clock.progress)
    else:
        seed_archive(run, _DIRECTIONS)
        shorten(run, _TABU_UNTIL)
    if run.instance.operations <= _MOST_ANNEALED:
        anneal(run)
    elif run.instance.operations < _LEAST_STEERED:
        fill_front(run)
    else:
        steered(run, fill_front)
