"""The moves of tabu search, and their estimates.

A critical operation is lifted out, and may go to any of its options, at any place that ends and tails show to close no
cycle (Mastrolilli and Gambardella 2000). With a worker, a place is one on the machine and one in the worker's order.
"""

from typing import NamedTuple

import numpy as np

from ...kernels import Index, Rng, inlined, kernel, uniform
from ...problems.general.analysis import MACHINE, WORKER, resource_of
from ...problems.general.calendars import fit
from ...problems.general.instance import NO_WORKER
from ...problems.general.placement import arrival, setup_time
from ...problems.general.tables import arcs_of, options_of
from .graph import Graph, earliest, least_tail, length_through, link, rest, unlink
from .tabu_state import JOB, REACH, Place, Tabu, bans

_TIE_BREAK = 0.01  # the weight of the path through a moved operation, where another path is longer; set by hand


class _Lifted(NamedTuple):
    operation: Index
    entry: int  # the links by which the path reaches it and leaves it
    exit: int
    floor: float  # an operation that ends by then may be one that it waits for
    ceiling: float  # one with no longer a tail may wait for it
    without: float  # the longest path that is known to remain without it
    slack: float  # by which the path through it seems shorter than the makespan, which only calendars can cause
    setups: float  # the setup time that it adds where it is


@kernel
def try_operation(tabu: Tabu, index: int, rng: Rng) -> None:
    """Consider every move of the operation at that place on the path, and leave the graph as it was."""
    graph, tables, operation = tabu.graph, tabu.graph.tables, tabu.path[index]
    floor = ceiling = 0.0
    for earlier in arcs_of(tables.before, operation):
        floor = max(floor, graph.end[earlier])
    for later in arcs_of(tables.after, operation):
        ceiling = max(ceiling, graph.tail[later])
    ahead, behind = graph.before[MACHINE, operation], graph.after[MACHINE, operation]
    setups = graph.setup[operation] + graph.setup[behind]
    slack = _slack(graph, operation)
    without = _lift(tabu, operation)
    onward = tabu.cause[index - 1] if index else JOB
    lifted = _Lifted(operation, tabu.cause[index], onward, floor, ceiling, without, slack, setups - graph.setup[behind])
    first, stop = options_of(tables, operation)
    for option in range(first, stop):
        _try_option(tabu, lifted, np.uint32(option), rng)
    earlier, later = graph.before[WORKER, operation], graph.after[WORKER, operation]
    link(graph, operation, graph.option[operation], ahead, behind, earlier, later)
    for other in tabu.corrected[: tabu.corrections]:
        tabu.end[other], tabu.tail[other] = graph.end[other], graph.tail[other]


@inlined
def _slack(graph: Graph, operation: Index) -> float:
    behind = graph.after[MACHINE, operation]
    others = max(graph.rest[operation], graph.tail[graph.after[WORKER, operation]])
    start, end, closes = graph.start[operation], graph.end[operation], graph.closes[operation]
    machine, setup = graph.machine[operation], graph.setup[behind]
    return graph.makespan - length_through(graph, machine, start, end, closes, others, setup, graph.tail[behind])


@inlined
def _lift(tabu: Tabu, operation: Index) -> float:
    """Unlink it, and correct the ends and tails of its near neighbours. Returns the longest path through those."""
    graph, count, longest = tabu.graph, 0, 0.0
    unlink(graph, operation)
    move_cursors_off(tabu, operation)
    for side in range(2):
        other = graph.after[side, operation]
        for _ in range(REACH):
            if other == graph.none:
                break
            begins, end, _ = earliest(graph, tabu.end, other)
            longest = max(longest, begins + graph.tail[other])
            if end == graph.end[other]:
                break
            tabu.end[other], tabu.corrected[count], count, other = end, other, count + 1, graph.after[side, other]
        other = graph.before[side, operation]
        for _ in range(REACH):
            if other == graph.none:
                break
            tail = least_tail(graph, tabu.tail, other)[0]
            longest = max(longest, graph.start[other] + tail)
            if tail == graph.tail[other]:
                break
            tabu.tail[other], tabu.corrected[count], count, other = tail, other, count + 1, graph.before[side, other]
    tabu.corrections = count
    return longest


@inlined
def move_cursors_off(tabu: Tabu, operation: Index) -> None:
    for side in range(2):
        resource = resource_of(tabu.graph.tables, tabu.graph.option[operation], side)
        if resource != NO_WORKER and tabu.cursor[resource] == operation:
            tabu.cursor[resource] = tabu.graph.before[side, operation]


@inlined
def _first_place(tabu: Tabu, side: int, resource: Index, floor: float) -> tuple[np.uint32, np.uint32]:
    """The resource's last operation that ends by that time, and the next."""
    graph, ahead = tabu.graph, np.uint32(tabu.graph.none)
    if resource == NO_WORKER:
        return ahead, ahead
    ahead = tabu.cursor[resource]
    while ahead != graph.none and graph.end[ahead] > floor:
        ahead = graph.before[side, ahead]
    behind = graph.first[resource] if ahead == graph.none else graph.after[side, ahead]
    while behind != graph.none and graph.end[behind] <= floor:
        ahead, behind = behind, graph.after[side, behind]
    tabu.cursor[resource] = ahead
    return ahead, behind


@inlined
def _try_option(tabu: Tabu, lifted: _Lifted, option: Index, rng: Rng) -> None:
    """The places are taken in order. Of the two that follow, the one with the longer tail is passed first."""
    graph, tables, operation = tabu.graph, tabu.graph.tables, lifted.operation
    machine, time = tables.machine[option], tables.time[option]
    ready, later_on = graph.ready[operation], graph.rest[operation]
    if len(tables.transport):
        ready, later_on = arrival(tables, graph.end, graph.machine, operation, machine), rest(graph, operation, machine)
    extra = tabu.time_price * (time - graph.time[operation] - lifted.setups)
    ahead, behind = _first_place(tabu, MACHINE, np.int64(machine), lifted.floor)
    earlier, later = _first_place(tabu, WORKER, tables.worker[option], lifted.floor)
    while tabu.left > 0:
        start = max(ready, tabu.end[earlier])
        if max(start, tabu.end[ahead]) + time + later_on + extra >= tabu.value:
            return
        tabu.left -= 1
        setup, onward, spared = setup_time(tables, machine, graph.family[ahead], operation), 0.0, graph.setup[behind]
        if behind != graph.none:
            onward = setup_time(tables, machine, graph.family[operation], behind)
        start, end, closes = fit(tables.calendars, machine, start, tabu.end[ahead], graph.closes[ahead], setup, time)
        others = max(later_on, tabu.tail[later])
        through = lifted.slack + length_through(graph, machine, start, end, closes, others, onward, tabu.tail[behind])
        estimate = max(through, lifted.without)
        value = estimate + extra + tabu.time_price * (setup + onward - spared) + _TIE_BREAK * (through - estimate)
        if value < tabu.value:
            place = (np.int64(option), np.int64(ahead), np.int64(behind), np.int64(earlier), np.int64(later))
            if not _is_futile(tabu, lifted, place, through):
                _consider(tabu, value, estimate, np.int64(operation), place, rng)
        if max(graph.tail[behind], graph.tail[later]) <= lifted.ceiling:
            return
        if graph.tail[behind] >= graph.tail[later]:
            if later == behind:
                earlier, later = later, graph.after[WORKER, later]
            ahead, behind = behind, graph.after[MACHINE, behind]
        else:
            earlier, later = later, graph.after[WORKER, later]


@inlined
def _is_futile(tabu: Tabu, lifted: _Lifted, place: Place, through: float) -> bool:
    """Whether the path would keep its operations, and be no shorter. Such moves only wander on a plateau."""
    graph, operation, (option, ahead, behind, earlier, later) = tabu.graph, lifted.operation, place
    is_unmoved = ahead == graph.before[MACHINE, operation] and earlier == graph.before[WORKER, operation]
    if is_unmoved and option == graph.option[operation]:
        return True
    if through < graph.makespan - 1e-9:
        return False
    if lifted.entry == lifted.exit != JOB:  # within a block
        side = lifted.entry
        stays = resource_of(graph.tables, option, side) == resource_of(graph.tables, graph.option[operation], side)
        one, other = (ahead, behind) if side == MACHINE else (earlier, later)
        if side == MACHINE and ahead != graph.before[MACHINE, operation] and graph.tables.mean_setup > 0:
            return False  # the block's order decides its setups
        return stays and tabu.is_critical[one] and tabu.is_critical[other]
    source, target = earlier if lifted.entry == WORKER else ahead, later if lifted.exit == WORKER else behind
    entered = lifted.entry == JOB or graph.before[lifted.entry, operation] == source
    left = lifted.exit == JOB or graph.after[lifted.exit, operation] == target
    return entered and left


@kernel
def _consider(tabu: Tabu, value: float, estimate: float, operation: Index, place: Place, rng: Rng) -> None:
    """A banned move is taken only if it promises a new best, or if there is no other."""
    value += 1e-4 * uniform(rng)
    if estimate >= tabu.best and bans(tabu, operation, place, 0):
        value = 1e15 * (1 + uniform(rng))
    if value < tabu.value:
        tabu.value, tabu.move[0] = value, operation
        for index in range(len(place)):
            tabu.move[1 + index] = place[index]
