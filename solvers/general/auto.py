"""The strongest search we have measured for the general shop. It starts from the schedules of a trained network."""

from ...agents.playing.rollouts import roll_out, usual_rows
from ...agents.playing.shipped import shipped_agent
from ...metaheuristics.annealing import anneal
from ...metaheuristics.rules import SEED_DIRECTIONS, apply_rules, seed_archive
from ..steered import steered
from .policy import TEMPERATURE
from .run import GeneralRun
from .tabu import shorten

# These were tuned by hand, on generated instances. The first four are shares of the budget.
# Calendars spoil the estimates of tabu search, so there the network's samples gain more than its moves do.
_SAMPLING, _SAMPLING_WITH_CALENDARS = 0.04, 0.5
_GREEDY_UNTIL, _TABU_SHARE = 0.5, 0.15
_MOST_SAMPLES = 10**6
_MOST_ANNEALED = 200  # operations. On larger shops the controller is ahead with one objective too


def auto(run: GeneralRun) -> None:
    if run.objectives == ("makespan",):
        _makespan(run)
        return
    seed_archive(run)
    _sample(run, "dispatch", SEED_DIRECTIONS if len(run.objectives) > 1 else 1, _GREEDY_UNTIL)
    if "makespan" in run.objectives:
        _shorten_the_best(run, _TABU_SHARE)
    steered(run, anneal, with_one_objective=run.instance.operations > _MOST_ANNEALED)


def _makespan(run: GeneralRun) -> None:
    """A rule goes first, since the network may be too slow for the budget."""
    next(apply_rules(run, [0], 1), None)
    if run.clock.budget.evaluations is None:
        has_calendars = run.simulator.tables.calendars.ever_close
        _sample(run, "policy", 1, _GREEDY_UNTIL)
        _sample(run, "policy", _MOST_SAMPLES, _SAMPLING_WITH_CALENDARS if has_calendars else _SAMPLING)
    else:  # a sample counts as one evaluation, and takes far longer than a move
        _sample(run, "policy", 1, 1.0)
    _shorten_the_best(run, 1.0)


def _sample(run: GeneralRun, name: str, samples: int, until: float) -> None:
    agent = shipped_agent("general", name)
    roll_out(run, agent, samples, usual_rows(agent), TEMPERATURE, until)


def _shorten_the_best(run: GeneralRun, share: float) -> None:
    if run.archive.count:
        since = run.clock.progress
        shorten(run, min(since + share, 1.0), since=since, starts=[run.best_genes("makespan")])
