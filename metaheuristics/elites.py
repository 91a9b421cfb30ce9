"""A search for the least makespan: a small population of local optima, which are recombined and searched again."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ..problems.simulation import propose, settle
from .rules import apply_rules
from .run import Run

# These were tuned by hand, on generated instances.
_RULES = 0.2  # the most of the time that the rules take
_BREADTH = 0.3  # the most elites for each generation that the whole time would pay for
_MOST_ELITES = 30
_MOST_STARTS = 3  # of the user's schedules
_BLEND = (0.3, 0.7)  # the range of a father's share in a child
_ROUTING_WEIGHT = 0.2  # of different options in a distance, beside different times
_ALIKE = 0.02  # parents nearer than this are alike
_TWINS = 0.05  # the distance within which a child competes with its nearest, at first


class Elite(NamedTuple):
    makespan: float
    genes: np.ndarray
    start: np.ndarray  # [operation]
    option: np.ndarray  # [operation]


class Breeder(Protocol):
    """What a problem provides. Each works on the run's simulator."""

    def search(self, until: float) -> Elite:
        """One run of local search, which ends at that share of the budget if not before."""

    def scatter(self) -> None:
        """Change the solution thoroughly."""

    def blend(self, mother: Elite, father: Elite, share: float, are_alike: bool) -> None:
        """Load a child that has that share of its father. One of parents that are alike needs a shake."""


def breed_elites(
    run: Run, breeder: Breeder, until: float, since: float = 0.0, starts: Sequence[np.ndarray] = ()
) -> None:
    """The population grows only while it would have time to converge, so its size suits the instance and the budget.

    It has the budget between the shares `since` and `until`. The first elites grow from the genes in `starts`.
    A run that has spent that share already gets no search. On such short budgets it adds nothing to a front.
    """
    share = until - since
    run.search.goal.weights[:] = 0
    run.search.goal.weights[run.problem.positions(["makespan"])] = 1
    rules = apply_rules(run, range(len(run.problem.rules)), 1, since + share * _RULES, objectives=["makespan"])
    seeds = [*run.start_genes()[:_MOST_STARTS], *starts, *rules]
    elites: list[Elite] = []
    while seeds and run.proceed(until):
        size = len(elites)
        if size < 2 or (size < _MOST_ELITES and run.proceed(since + share * _BREADTH / size)):
            run.simulator.load(seeds[size % len(seeds)])
            if size >= len(seeds):
                breeder.scatter()
            elites.append(breeder.search(until))
        else:
            mother, father = (elites[index] for index in run.generator.choice(size, 2, replace=False))
            breeder.blend(mother, father, run.generator.uniform(*_BLEND), _distance(mother, father) < _ALIKE)
            _admit(elites, breeder.search(until), 1 - run.clock.progress / until)


def shake(run: Run, operators: list[int], moves: int) -> None:
    """Make so many moves by random ones of those operators, and keep them all."""
    for operator in run.generator.choice(operators, moves).tolist():
        if run.proceed():
            run.clock.meter.spent += propose(run.simulator, operator, run.search.goal, 1, run.search.rng)
            settle(run.simulator, True)


def _distance(one: Elite, other: Elite) -> float:
    """The share of operations with other options, plus their mean shift in time as a share of the makespan."""
    shift = np.abs(one.start - other.start).mean() / (one.makespan + 1e-9)
    return float(_ROUTING_WEIGHT * (one.option != other.option).mean() + shift)


def _admit(elites: list[Elite], child: Elite, left: float) -> None:
    """A child competes with its near twin if it has one, and else with the worst. Near shrinks as time runs out."""
    distances = [_distance(child, elite) for elite in elites]
    rival = int(np.argmin(distances))
    if distances[rival] > _TWINS * left:
        rival = int(np.argmax([elite.makespan for elite in elites]))
    if child.makespan <= elites[rival].makespan:
        elites[rival] = child
