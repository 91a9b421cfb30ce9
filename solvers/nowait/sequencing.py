"""RLBSO's search for a short makespan at fixed speeds: the individuals take turns, an operator at a time.

It is a kernel, as `ig` is, so that a budget in seconds compares the algorithms and not their languages.
"""

import math

import numpy as np

from ...agents.online.rlbso_selection import Selection, choose, end_generation, update
from ...kernels import Flags, Genes, Ints, Record, Records, kernel, shuffle
from ...kernels.arrays import copy_into, fill
from ...metaheuristics.search import Search, Sweep
from ...problems.nowait.routing import critical_factory
from ...problems.nowait.simulator import MAKESPAN, NoWaitSimulator, evaluate_shop
from .brainstorm import disrupt, move_product, order_job

# The stages of a turn. The last three each go through a list, and can pause between any two of its items.
_CHOOSING, _MOVING_PRODUCTS, _ORDERING_SCRAMBLED, _ORDERING_JOBS = range(4)
_ALL_PRODUCTS, _CRITICAL_PRODUCTS = -1, -2  # in place of one product


class Individual(Record):
    genes: Genes
    untried: Flags  # [operator] since the sequence last changed
    best: Genes
    best_makespan: float = math.inf
    # Saving energy and balancing work on a copy of the best sequence. Procedure 2 does them after the search, and in
    # the sequence itself they would use up the slack that it needs to move.
    refined: Genes
    unrefined: Sweep  # over the jobs
    is_balanced: int = 0


class Turn(Record):
    individual: int = 0
    stage: int = _CHOOSING
    began: int = 0  # the evaluations before it
    operator: int = 0
    makespan: float = 0.0  # before the operator
    items: Ints  # products or jobs
    count: int = 0
    next: int = 0
    evaluations: Ints  # [operator] in all turns


def new_individual(shop: NoWaitSimulator, operators: int) -> Individual:
    genes, best, refined = (shop.genes.copy() for _ in range(3))
    return Individual(
        genes=genes,
        best=best,
        refined=refined,
        untried=np.ones(operators, np.bool_),
        unrefined=Sweep(items=np.arange(len(shop.times))),
    )


def new_turn(shop: NoWaitSimulator, operators: int) -> Turn:
    return Turn(items=np.zeros(len(shop.times), np.int64), evaluations=np.zeros(operators, np.int64))


def begin_first_turn(shop: NoWaitSimulator, turn: Turn) -> None:
    """An individual's first turn only orders all the jobs of the simulator's solution."""
    _list_jobs(shop, turn, _ORDERING_JOBS, _ALL_PRODUCTS)


@kernel
def take_turns(
    shop: NoWaitSimulator,
    search: Search,
    people: Records[Individual],
    selection: Selection,
    turn: Turn,
    saves_energy: bool,
    balances: bool,
) -> int:
    """Go on until the meter pauses, which gives -1, or until an individual is to be refined, which gives its number."""
    while go_on(shop, search, people[turn.individual], selection, turn):
        number, turn.individual = turn.individual, (turn.individual + 1) % len(people)
        if turn.individual == 0:
            end_generation(selection)
        if saves_energy or (balances and not people[number].is_balanced):
            return number
    return -1


@kernel
def go_on(shop: NoWaitSimulator, search: Search, person: Individual, selection: Selection, turn: Turn) -> bool:
    """Go on with a turn until the meter pauses. True once it has ended."""
    meter = search.meter
    while True:
        if turn.stage == _CHOOSING or turn.next < turn.count:
            if meter.spent >= meter.pause:
                return False
            if turn.stage == _CHOOSING:
                _begin_turn(shop, search, person, selection, turn)
                continue
            item, spent = turn.items[turn.next], meter.spent
            turn.next += 1
            if turn.stage == _MOVING_PRODUCTS:
                move_product(shop, search, item, turn.operator)
                turn.evaluations[turn.operator] += meter.spent - spent
            else:
                order_job(shop, search, item)
        elif _end_stage(shop, search, person, selection, turn):
            turn.stage = _CHOOSING
            return True


@kernel
def _begin_turn(shop: NoWaitSimulator, search: Search, person: Individual, selection: Selection, turn: Turn) -> None:
    """Apply an operator to the critical factory or, if all have failed, disrupt the best sequence."""
    has_untried, turn.began = False, search.meter.spent
    for is_untried in person.untried:
        has_untried |= is_untried
    copy_into(shop.genes, person.genes if has_untried else person.best)
    evaluate_shop(shop)
    if not has_untried:
        _list_jobs(shop, turn, _ORDERING_SCRAMBLED, disrupt(shop, search))
        return
    turn.operator, turn.makespan = choose(selection, person.untried, search.rng), shop.scores[MAKESPAN]
    turn.stage, turn.count, turn.next, critical = _MOVING_PRODUCTS, 0, 0, critical_factory(shop)
    for product in range(len(shop.order)):
        if shop.factory[product] == critical:
            turn.items[turn.count] = product
            turn.count += 1
    shuffle(search.rng, turn.items[: turn.count])


@kernel
def _list_jobs(shop: NoWaitSimulator, turn: Turn, stage: int, products: int) -> None:
    turn.stage, turn.count, turn.next, critical = stage, 0, 0, critical_factory(shop)
    for job in range(len(shop.product_of_job)):
        product = shop.product_of_job[job]
        is_chosen = shop.factory[product] == critical if products == _CRITICAL_PRODUCTS else product == products
        if (is_chosen or products == _ALL_PRODUCTS) and shop.bounds[product + 1] - shop.bounds[product] > 1:
            turn.items[turn.count] = job
            turn.count += 1


@kernel
def _end_stage(shop: NoWaitSimulator, search: Search, person: Individual, selection: Selection, turn: Turn) -> bool:
    """True if that ends the turn. After any change, the critical factory's jobs are ordered."""
    if turn.stage == _ORDERING_JOBS:
        _keep(shop, search, person)
        return True
    if turn.stage == _MOVING_PRODUCTS:
        succeeded = shop.scores[MAKESPAN] < turn.makespan
        update(selection, person.untried, turn.operator, succeeded)
        person.untried[turn.operator] = False
        if not succeeded:
            return True
    _list_jobs(shop, turn, _ORDERING_JOBS, _CRITICAL_PRODUCTS)
    return False


@kernel
def _keep(shop: NoWaitSimulator, search: Search, person: Individual) -> None:
    makespan = shop.scores[MAKESPAN]
    copy_into(person.genes, shop.genes)
    fill(person.untried, True)
    if makespan < person.best_makespan:
        copy_into(person.refined, shop.genes)
        shuffle(search.rng, person.unrefined.items)
        person.unrefined.next, person.is_balanced = 0, 0
    if makespan <= person.best_makespan:
        copy_into(person.best, shop.genes)
        person.best_makespan = makespan
