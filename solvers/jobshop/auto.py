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
_NETWORK_UNTIL = 0.3
_MOST_ANNEALED = 200  # operations. On larger shops, a few seconds are better spent on descents
_LEAST_STEERED = 1000  # operations. From here on, the controller does better than those descents
LEAST_WINDOWED = 4000  # operations. From here on, tabu search does better on windows than on the whole schedule


def auto(run: JobShopRun) -> None:
    is_large = run.instance.operations >= LEAST_WINDOWED
    if run.objectives == ("makespan",):
        (shorten_large if is_large else _shorten_from_the_network)(run, 1.0)
        return
    if "makespan" in run.objectives and is_large:
        shorten_large(run, _TABU_UNTIL)
    seed_archive(run, _DIRECTIONS)
    if "makespan" in run.objectives and not is_large:
        shorten(run, _TABU_UNTIL)
    if run.instance.operations <= _MOST_ANNEALED:
        anneal(run)
    elif run.instance.operations < _LEAST_STEERED:
        fill_front(run)
    else:
        steered(run, fill_front)


def _shorten_from_the_network(run: JobShopRun, until: float) -> None:
    starts = list(islice(schedules(run), 1)) if is_affordable(run, _NETWORK_UNTIL) else []
    shorten(run, until, run.clock.progress, starts)
