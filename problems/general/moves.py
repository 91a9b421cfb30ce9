"""Moves of single operations and of whole jobs. Each changes the genes that `begin_move` has written."""

import math

from ...kernels import Genes, Rng, below, kernel, uniform
from ...kernels.arrays import find, shift
from ..simulation import Goal
from .analysis import MACHINE, NOBODY, WORKER, move_past, neighbour, resource_of, some_neighbour
from .calendars import fit
from .placement import arrival, setup_time
from .simulator import ENERGY, MAKESPAN, SETUP_TIME, GeneralSimulator, set_option, working_energy
from .tables import arcs_of, options_of

# These were set by hand. They are part of Operators-v0, so a change needs a new id.
_DRAWS = 8  # the tries at finding something that suits a move
_SPAN = 4  # places in the sequence, for each resource, by which a reinserted operation may move
_JITTER = 0.4  # mean times: the noise on the value of an option
_TIME_PRICE = 0.5  # of the time that an option takes from its resources, beside the delays that it causes
_HIGHEST_PRICE = 10.0  # of setups and energy, likewise


@kernel
def other_option(shop: GeneralSimulator, operation: int, rng: Rng) -> int:
    """A random one, if there is another; faster ones are likelier."""
    first, stop = options_of(shop.tables, operation)
    option = first + int(uniform(rng) ** 2 * (stop - first - 1))
    return option + (option >= shop.kept.option[operation] and stop - first > 1)


@kernel
def reassign(shop: GeneralSimulator, operation: int, option: int, rng: Rng) -> None:
    """It also may go ahead of, or behind, its neighbour on the new machine."""
    set_option(shop, operation, option)
    step = below(rng, 3) - 1
    if step:
        place = shop.place[operation]
        other = neighbour(shop, shop.order, place + step, step, MACHINE, shop.tables.machine[option])
        if other != NOBODY:
            move_past(shop, place, shop.place[other])


@kernel
def best_option(
    shop: GeneralSimulator, operation: int, others: Genes, before: int, after: int, avoided: int, goal: Goal, rng: Rng
) -> tuple[int, float]:
    """The option that seems to disturb the least between two places of a sequence, and when it would end.

    The predecessors' ends and machines are read from the timetable `now`.
    """
    tables, (first, stop) = shop.tables, options_of(shop.tables, operation)
    setup_price, energy_price = _price(shop, goal, SETUP_TIME), _price(shop, goal, ENERGY)
    best, least, soonest = first, math.inf, 0.0
    for option in range(first, stop):
        end, push, setup = _trial(shop, operation, option, others, before, after)
        cost = end + push + _TIME_PRICE * (tables.time[option] + setup) + _JITTER * tables.mean_time * uniform(rng)
        cost += setup_price * setup + energy_price * working_energy(tables, option)
        if cost < least and (option != avoided or stop - first == 1):
            best, least, soonest = option, cost, end
    return best, soonest


@kernel
def _trial(
    shop: GeneralSimulator, operation: int, option: int, others: Genes, before: int, after: int
) -> tuple[float, float, float]:
    """The operation's end there, how far it pushes the next ones, and the setup time that it adds."""
    tables, kept = shop.tables, shop.kept
    machine, worker = tables.machine[option], tables.worker[option]
    ready = arrival(tables, shop.now.end, shop.now.machine, operation, machine)
    ahead = neighbour(shop, others, before, -1, WORKER, worker)
    if ahead != NOBODY:
        ready = max(ready, kept.end[ahead])
    ahead = neighbour(shop, others, before, -1, MACHINE, machine)
    free = 0.0 if ahead == NOBODY else kept.end[ahead]
    family = tables.changeover.shape[2] if ahead == NOBODY else tables.family[ahead]
    setup, closes = setup_time(tables, machine, family, operation), 0.0 if tables.calendars.ever_close else math.inf
    end, push = fit(tables.calendars, machine, ready, free, closes, setup, tables.time[option])[1], 0.0
    behind = neighbour(shop, others, after, 1, MACHINE, machine)
    if behind != NOBODY:
        onward = setup_time(tables, machine, tables.family[operation], behind)
        push = max(push, end + onward - kept.start[behind])
        setup += onward - setup_time(tables, machine, family, behind)
    behind = neighbour(shop, others, after, 1, WORKER, worker)
    if behind != NOBODY:
        push = max(push, end - kept.start[behind])
    return end, push, setup


@kernel
def _price(shop: GeneralSimulator, goal: Goal, objective: int) -> float:
    """Of a unit of that objective, in units of one operation's delay. Each is taken as a share of its typical size."""
    of_time = 0.0
    for each in range(MAKESPAN, SETUP_TIME):
        of_time += goal.weights[each] * shop.scales[each]
    ratio = goal.weights[objective] * shop.scales[objective] / (of_time + 1e-300)
    return min(ratio, _HIGHEST_PRICE) * shop.operations * shop.tables.mean_time / shop.scales[objective]


@kernel
def _restore_times(shop: GeneralSimulator, operation: int) -> None:
    """Put the kept ends and machines of its predecessors into the timetable `now`, which the move will fill anew."""
    for earlier in arcs_of(shop.tables.before, operation):
        shop.now.end[earlier], shop.now.machine[earlier] = shop.kept.end[earlier], shop.kept.machine[earlier]


@kernel
def reinsert(shop: GeneralSimulator, operation: int, goal: Goal, rng: Rng) -> None:
    """It goes to a random place between its predecessors and its successors, and takes the best option there."""
    tables, source = shop.tables, shop.place[operation]
    low, high = max(source - _SPAN * shop.resources, 0), min(source + _SPAN * shop.resources, shop.operations - 1)
    for earlier in arcs_of(tables.before, operation):
        low = max(low, shop.place[earlier] + 1)
    for later in arcs_of(tables.after, operation):
        high = min(high, shop.place[later] - 1)
    target, avoided = low + below(rng, high - low + 1), shop.kept.option[operation] if below(rng, 2) else NOBODY
    shift(shop.order, source, target)
    _restore_times(shop, operation)
    set_option(shop, operation, best_option(shop, operation, shop.order, target - 1, target + 1, avoided, goal, rng)[0])


@kernel
def exchange(shop: GeneralSimulator, operation: int, side: int, rng: Rng) -> None:
    """It takes another machine or worker, and an operation near it there takes its old one, or else any other."""
    tables, option, step = shop.tables, other_option(shop, operation, rng), 2 * below(rng, 2) - 1
    old = resource_of(tables, shop.kept.option[operation], side)
    for _ in range(_DRAWS):
        leaves_machine = tables.machine[option] != shop.kept.machine[operation]
        if resource_of(tables, option, side) == old or (side == WORKER and leaves_machine):
            option = other_option(shop, operation, rng)
    set_option(shop, operation, option)
    partner = neighbour(shop, shop.order, shop.place[operation] + step, step, side, resource_of(tables, option, side))
    if partner == NOBODY:
        return
    set_option(shop, partner, _option_with(shop, partner, side, old, shop.kept.option[partner], rng))
    if side == MACHINE and below(rng, 2):
        shop.order[shop.place[operation]], shop.order[shop.place[partner]] = partner, operation


@kernel
def _option_with(shop: GeneralSimulator, operation: int, side: int, resource: int, like: int, rng: Rng) -> int:
    """One of its options with that resource, and if it can with the other resource of the option `like`."""
    tables, (first, stop) = shop.tables, options_of(shop.tables, operation)
    best, most, other = first, 0.0, resource_of(tables, like, 1 - side)
    for option in range(first, stop):
        has_resource = resource_of(tables, option, side) == resource
        merit = 4 * has_resource + 2 * (resource_of(tables, option, 1 - side) == other) + uniform(rng)
        if merit > most:
            best, most = option, merit
    return best


@kernel
def cheapen(shop: GeneralSimulator, operation: int, by_energy: bool, rng: Rng) -> None:
    """The first operation from this one on that has a faster option, or one that takes less energy, takes one."""
    tables = shop.tables
    for _ in range(shop.operations):
        (first, stop), own, found = options_of(tables, operation), shop.kept.option[operation], 0
        for option in range(first, stop):
            saves_energy = working_energy(tables, option) < working_energy(tables, own)
            if saves_energy if by_energy else tables.time[option] < tables.time[own]:
                found += 1
                if below(rng, found) == 0:
                    set_option(shop, operation, option)
        if found:
            return
        operation = (operation + 1) % shop.operations


@kernel
def join_family(shop: GeneralSimulator, operation: int, rng: Rng) -> None:
    """Of a few near operations on one of its machines, it goes next to the one with the least changeover."""
    tables, step, place = shop.tables, 2 * below(rng, 2) - 1, shop.place[operation]
    option = other_option(shop, operation, rng) if below(rng, 2) else shop.kept.option[operation]
    machine, family, best, least = tables.machine[option], tables.family[operation], NOBODY, math.inf
    other = neighbour(shop, shop.order, place + step, step, MACHINE, machine)
    links = shop.following if step > 0 else shop.previous
    for _ in range(1 + below(rng, _DRAWS)):
        if other != NOBODY:
            pair = (tables.family[other], family) if step > 0 else (family, tables.family[other])
            if tables.changeover[machine, pair[0], pair[1]] < least:
                best, least = other, tables.changeover[machine, pair[0], pair[1]]
            other = links[MACHINE, other]
    set_option(shop, operation, option)
    if best != NOBODY:
        move_past(shop, place, shop.place[best])


@kernel
def move_batch(shop: GeneralSimulator, operation: int, rng: Rng) -> None:
    """A batch is a run of one family on a machine. The operation's batch passes another operation of the machine."""
    family, other = shop.tables.family, some_neighbour(shop, operation, MACHINE, rng)
    is_later = shop.place[other] > shop.place[operation]
    towards, away = (shop.following, shop.previous) if is_later else (shop.previous, shop.following)
    while towards[MACHINE, other] != NOBODY and family[towards[MACHINE, other]] == family[other]:
        other = towards[MACHINE, other]
    while (
        towards[MACHINE, operation] not in (NOBODY, other) and family[towards[MACHINE, operation]] == family[operation]
    ):
        operation = towards[MACHINE, operation]
    own = family[operation]
    for _ in range(_DRAWS):
        if operation != NOBODY and family[operation] == own:
            source, target = find(shop.order, operation), find(shop.order, other)
            if source != target and (target > source) == is_later:
                move_past(shop, source, target)
            operation = away[MACHINE, operation]


@kernel
def swap_jobs(shop: GeneralSimulator, job: int, other: int, rng: Rng) -> None:
    """Two jobs take each other's places, step by step, and also each other's machines and workers if they can."""
    tables, kept = shop.tables, shop.kept
    mine, theirs = tables.first_operation[job], tables.first_operation[other]
    for step in range(min(tables.first_operation[job + 1] - mine, tables.first_operation[other + 1] - theirs)):
        one, two = mine + step, theirs + step
        shop.order[shop.place[one]], shop.order[shop.place[two]] = two, one
        there = _option_with(shop, one, MACHINE, kept.machine[two], kept.option[two], rng)
        back = _option_with(shop, two, MACHINE, kept.machine[one], kept.option[one], rng)
        if tables.machine[there] == kept.machine[two] and tables.machine[back] == kept.machine[one]:
            set_option(shop, one, there)
            set_option(shop, two, back)


@kernel
def rebuild_job(shop: GeneralSimulator, job: int, goal: Goal, rng: Rng) -> None:
    """Take the job out and thread it back in from a new time, each operation where it disturbs the least."""
    tables, kept, now = shop.tables, shop.kept, shop.now
    count = length = 0
    for operation in shop.kept_sequence:
        if tables.job_of[operation] == job:
            shop.path[length] = operation
            length += 1
            _restore_times(shop, operation)
        else:
            shop.spare[count] = operation
            count += 1
    others, place = shop.spare[:count], 0
    ready = kept.start[shop.path[0]] + shop.kept_scores[MAKESPAN] * uniform(rng) ** 3 * (2 * below(rng, 2) - 1)
    for done in range(length):
        operation = shop.path[done]
        ready = max(ready, arrival(tables, now.end, now.machine, operation, kept.machine[operation]))
        while place < count and kept.start[others[place]] < ready:
            shop.order[place + done] = others[place]
            place += 1
        option, end = best_option(shop, operation, others, place - 1, place, NOBODY, goal, rng)
        set_option(shop, operation, option)
        shop.order[place + done], now.end[operation], now.machine[operation] = operation, end, tables.machine[option]
    for index in range(place, count):
        shop.order[index + length] = others[index]
