"""RLBSO (Zhao, Hu, Wang, Xu, Zhu and Jonrinaldi 2022), the no-wait paper's algorithm.

docs/problems/nowait.md says how the gaps in the paper's description are settled.
"""

import itertools
import math
from typing import Annotated, Literal

import numpy as np

from ...agents.online.rlbso_selection import SELECTIONS, Selection
from ...metaheuristics.search import Sweep
from ...problems.nowait.simulator import MAKESPAN
from ...tools.parameters import Between, Count
from . import brainstorm
from .run import NoWaitRun
from .speeds import Start, random_speeds, speed_profiles


def rlbso(
    run: NoWaitRun,
    *,
    population: Annotated[int, Between(1, 10_000)] | None = None,
    initialisation: bool = True,
    learning: bool = True,
    energy_saving: bool = True,
    balancing: bool = True,
    selection: Literal["scores", "uniform", "q-learning"] = "scores",
    profiles: Count = 9,
    speeds: Literal["profiles", "random"] = "profiles",
) -> None:
    """The four switches are the parts that the paper's Table 2 takes away, one at a time.

    As there, `learning=False` removes the four sequence operators together with their scores. To keep the operators
    and take away only the learning, use `selection="uniform"`.

    The paper gives no `population`. Individuals share only the operators' scores, so for the makespan alone we take
    one, which then has the whole budget. Otherwise we take ten, to start from different speeds.
    """
    shop = run.simulator
    population = population or (1 if tuple(run.objectives) == ("makespan",) else 10)
    distributed = len(shop.finish) > 1
    can_save = "energy" in run.objectives and len(shop.speeds) > 1
    if not learning:
        run.ignores("without learning, which removes the operators", "selection")
    if not can_save:
        run.ignores("with one speed, or without the objective energy", "energy_saving")
    if not distributed:
        run.ignores("in a single factory", "balancing")
    operators = (4 if distributed else 2) if learning else 0
    chooser = SELECTIONS[selection](operators, population, run.generator)
    if speeds == "random":
        run.ignores("with random speeds", "profiles")
    starts = random_speeds(run, population) if speeds == "random" else speed_profiles(run, profiles)
    people = []
    every: list[Start] = [*run.start_genes(), *itertools.islice(itertools.cycle(starts), population)]
    for start in every[:population]:
        if run.proceed():
            people.append(_Individual(run, start, initialisation, operators))
    while run.proceed():
        for person in people:
            if run.proceed():
                spent = run.clock.meter.spent
                person.sequence(chooser)
                person.refine(run.clock.meter.spent - spent, energy_saving and can_save, balancing and distributed)
        chooser.end_generation()
    if learning:
        run.action_values = chooser.action_values([each.name for each in run.problem.operators[:operators]])


class _Individual:
    """It shortens the makespan at fixed speeds. Saving energy and balancing work on a copy of its best sequence.

    Procedure 2 does those after the search. In the sequence itself they would use up the slack that it needs to move.
    """

    def __init__(self, run: NoWaitRun, start: Start, clustered: bool, operators: int) -> None:
        self.run, self.shop = run, run.simulator
        if isinstance(start, np.ndarray):
            self.shop.load(start)
        else:
            brainstorm.initialise(run, self.shop, start, clustered)
        brainstorm.order_jobs(run, self.shop, self.shop.order)
        self.genes, self.best_makespan = self.shop.genes.copy(), math.inf
        self.untried = np.ones(operators, np.bool_)  # since the sequence last changed
        self._keep_if_best()

    def sequence(self, chooser: Selection) -> None:
        """Apply one operator or, if all have failed, go back to the best sequence and disrupt it."""
        run, shop = self.run, self.shop
        if self.untried.any():
            shop.load(self.genes)
            operator, before, spent = chooser.choose(self.untried), shop.scores[MAKESPAN], run.clock.meter.spent
            brainstorm.reorder(run, shop, operator)
            run.count_use(run.problem.operators[operator].name, run.clock.meter.spent - spent)
            succeeded = bool(shop.scores[MAKESPAN] < before)
            chooser.update(self.untried, operator, succeeded)
            self.untried[operator] = False
            if not succeeded:
                return
        else:
            shop.load(self.best)
            brainstorm.order_jobs(run, shop, np.array([brainstorm.disrupt(shop, run.search)]))
        brainstorm.order_jobs(run, shop, brainstorm.critical_products(shop))
        self.genes[:], self.untried[:] = shop.genes, True
        self._keep_if_best()

    def _keep_if_best(self) -> None:
        makespan = self.shop.scores[MAKESPAN]
        if makespan < self.best_makespan:
            self.refined = self.genes.copy()
            self.unrefined = Sweep(items=self.run.generator.permutation(len(self.shop.times)))
            self.is_balanced = False
        if makespan <= self.best_makespan:
            self.best, self.best_makespan = self.genes.copy(), makespan

    def refine(self, evaluations: int, saves_energy: bool, balances: bool) -> None:
        """Saving energy gets as many evaluations as the sequence has just had."""
        run, shop = self.run, self.shop
        if not (saves_energy or (balances and not self.is_balanced)):
            return
        shop.load(self.refined)
        if saves_energy:
            if self.unrefined.next == len(self.unrefined.items):
                self.unrefined.next = 0
            brainstorm.save_energy(run, shop, self.unrefined, evaluations)
        if balances and run.proceed():
            brainstorm.balance(shop, run.search)
        self.is_balanced = np.array_equal(self.refined, shop.genes)
        self.refined[:] = shop.genes
