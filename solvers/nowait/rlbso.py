"""RLBSO (Zhao, Hu, Wang, Xu, Zhu and Jonrinaldi 2022), the no-wait paper's algorithm.

docs/problems/nowait.md says how the gaps in the paper's description are settled.
"""

import itertools
from typing import Annotated, Literal

import numpy as np

from ...agents.online.rlbso_selection import Selection, action_values, new_selection
from ...kernels import Records
from ...tools.parameters import Between, Count
from . import brainstorm
from .run import NoWaitRun
from .sequencing import Individual, Turn, begin_first_turn, go_on, new_individual, new_turn, take_turns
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
    chooser, turn = new_selection(selection, operators, population), new_turn(shop, operators)
    if speeds == "random":
        run.ignores("with random speeds", "profiles")
    starts = random_speeds(run, population) if speeds == "random" else speed_profiles(run, profiles)
    every: list[Start] = [*run.start_genes(), *itertools.islice(itertools.cycle(starts), population)]
    people = Records(_individual(run, start, initialisation, chooser, turn) for start in every[:population])
    names = [each.name for each in run.problem.operators[:operators]]
    refinements = energy_saving and can_save, balancing and distributed
    for tenth in range(10):
        while run.proceed((tenth + 1) / 10):
            if (number := take_turns(shop, run.search, people, chooser, turn, *refinements)) >= 0:
                _refine(run, people[number], run.clock.meter.spent - turn.began, *refinements)
        for name, evaluations in zip(names, turn.evaluations.tolist(), strict=True):
            run.count_use(name, evaluations, tenth)
        turn.evaluations[:] = 0
    if learning:
        run.action_values = action_values(chooser, names)


def _individual(run: NoWaitRun, start: Start, clustered: bool, chooser: Selection, turn: Turn) -> Individual:
    shop, person = run.simulator, new_individual(run.simulator, chooser.operators)
    if run.proceed():
        if isinstance(start, np.ndarray):
            shop.load(start)
        else:
            brainstorm.initialise(run, shop, start, clustered)
        begin_first_turn(shop, turn)
        while run.proceed() and not go_on(shop, run.search, person, chooser, turn):
            pass
    return person


def _refine(run: NoWaitRun, person: Individual, evaluations: int, saves_energy: bool, balances: bool) -> None:
    """Saving energy gets as many evaluations as the sequence has just had."""
    shop = run.simulator
    shop.load(person.refined)
    if saves_energy:
        if person.unrefined.next == len(person.unrefined.items):
            person.unrefined.next = 0
        brainstorm.save_energy(run, shop, person.unrefined, evaluations)
    if balances and run.proceed():
        brainstorm.balance(shop, run.search)
    person.is_balanced = np.array_equal(person.refined, shop.genes)
    person.refined[:] = shop.genes
