"""A general shop's schedule as a graph, with ends and tails kept up to date as operations move.

An operation's tail is the time from its latest start to the makespan. With calendars that is not a sum along a path, so
it comes from fitting the operations backwards from the makespan.
"""

import math

import numpy as np

from ...kernels import Flags, Genes, Index, Indices, Indices2, Reals, Record, inlined, kernel, zeros
from ...kernels.arrays import copy_into, fill
from ...problems.general.analysis import MACHINE, WORKER, resource_of
from ...problems.general.calendars import fit, fit_back, open_time
from ...problems.general.instance import NO_WORKER
from ...problems.general.placement import arrival, gap, setup_time
from ...problems.general.simulator import GeneralSimulator
from ...problems.general.tables import Tables, arcs_of


class Graph(Record):
    """Arrays by operation have one more entry, `none`, which takes no time and stands for a missing neighbour."""

    tables: Tables
    none: int
    nodes: int  # the operations and `none`
    resources: int

    sequence: Genes = zeros("none")  # each operation after those that it waits for
    place: Indices = zeros("nodes")  # in `sequence`
    option: Indices = zeros("nodes")
    machine: Indices = zeros("nodes")
    family: Indices  # [node] that of `none` is the row of the first setups
    time: Reals = zeros("nodes")
    setup: Reals = zeros("nodes")
    before: Indices2 = zeros(2, "nodes")  # on its machine, and for its worker
    after: Indices2 = zeros(2, "nodes")
    first: Indices = zeros("resources")

    ready: Reals = zeros("nodes")  # when its parts arrive
    start: Reals = zeros("nodes")  # its earliest
    end: Reals = zeros("nodes")
    closes: Reals = zeros("nodes")  # its machine is open from that end until then
    rest: Reals = zeros("nodes")  # the tail from its end that its successors give
    tail: Reals = zeros("nodes")
    opens: Reals = zeros("nodes")  # its machine is open from then until its latest start
    makespan: float = 0.0

    is_behind: Flags = zeros("nodes")  # scratch
    spare: Genes = zeros("none")


def new_graph(tables: Tables) -> Graph:
    none, family = len(tables.job_of), np.append(tables.family, tables.changeover.shape[2])
    graph = Graph(tables=tables, none=none, nodes=none + 1, resources=tables.resources, family=family)
    graph.closes[none] = 0.0 if tables.calendars.ever_close else math.inf
    graph.opens[none] = math.inf
    return graph


@kernel
def read_shop(graph: Graph, shop: GeneralSimulator) -> None:
    """Take over the schedule that the simulator keeps."""
    none = graph.none
    copy_into(graph.sequence, shop.kept_sequence)
    fill(graph.first, none)
    for place in range(none - 1, -1, -1):
        operation = graph.sequence[place]
        option = shop.kept.option[operation]
        worker = graph.tables.worker[option]
        colleague = none if worker == NO_WORKER else graph.first[worker]
        link(graph, operation, option, none, graph.first[graph.tables.machine[option]], none, colleague)
    _update(graph, 0, none - 1)


@inlined
def link(graph: Graph, operation: Index, option: Index, ahead: int, behind: int, earlier: int, later: int) -> None:
    """Put it between `ahead` and `behind` on the option's machine, and between `earlier` and `later` for its worker."""
    tables, none = graph.tables, graph.none
    machine, worker = tables.machine[option], tables.worker[option]
    graph.option[operation], graph.machine[operation], graph.time[operation] = option, machine, tables.time[option]
    graph.before[MACHINE, operation], graph.after[MACHINE, operation] = ahead, behind
    graph.before[WORKER, operation], graph.after[WORKER, operation] = earlier, later
    graph.after[MACHINE, ahead] = graph.before[MACHINE, behind] = operation
    graph.after[WORKER, earlier] = graph.before[WORKER, later] = operation
    if ahead == none:
        graph.first[machine] = operation
    if earlier == none and worker != NO_WORKER:
        graph.first[worker] = operation
    graph.setup[operation] = setup_time(tables, machine, graph.family[ahead], operation)
    if behind != none:
        graph.setup[behind] = setup_time(tables, machine, graph.family[operation], behind)


@inlined
def unlink(graph: Graph, operation: Index) -> None:
    """Take it off its machine and from its worker. Its own entries stay as they are."""
    for side in range(2):
        ahead, behind = graph.before[side, operation], graph.after[side, operation]
        graph.after[side, ahead], graph.before[side, behind] = behind, ahead
        resource = resource_of(graph.tables, graph.option[operation], side)
        if ahead == graph.none and resource != NO_WORKER:
            graph.first[resource] = behind
    ahead, behind = graph.before[MACHINE, operation], graph.after[MACHINE, operation]
    if behind != graph.none:
        graph.setup[behind] = setup_time(graph.tables, graph.machine[behind], graph.family[ahead], behind)


@kernel
def move(graph: Graph, operation: Index, option: Index, ahead: int, behind: int, earlier: int, later: int) -> None:
    """As `link`, for an operation that has a place already. The move must not close a cycle."""
    unlink(graph, operation)
    link(graph, operation, option, ahead, behind, earlier, later)
    low = high = graph.place[operation]
    for side in range(2):
        if graph.after[side, operation] != graph.none:
            low = min(low, graph.place[graph.after[side, operation]])
        if graph.before[side, operation] != graph.none:
            high = max(high, graph.place[graph.before[side, operation]])
    _reorder(graph, operation, low, high)
    _update(graph, low, high)


@kernel
def _reorder(graph: Graph, operation: Index, low: int, high: int) -> None:
    """In that stretch of the sequence, put the operation and all that now waits for it after the others."""
    is_behind, count, place = graph.is_behind, 1, low
    is_behind[operation], graph.spare[0] = True, operation
    for other in graph.sequence[low : high + 1]:
        if other == operation:
            continue
        waits = is_behind[graph.before[MACHINE, other]] or is_behind[graph.before[WORKER, other]]
        for earlier in arcs_of(graph.tables.before, other):
            waits |= is_behind[earlier]
        if waits:
            is_behind[other], graph.spare[count] = True, other
            count += 1
        else:
            graph.sequence[place] = other
            place += 1
    for other in graph.spare[:count]:
        is_behind[other], graph.sequence[place] = False, other
        place += 1


@kernel
def _update(graph: Graph, low: int, high: int) -> None:
    """Only the sequence from `low` to `high` has changed, so earlier ends stand, and later tails mostly do."""
    tables, makespan = graph.tables, 0.0
    for place in range(low, high + 1):
        graph.place[np.uint32(graph.sequence[place])] = place
    for entry in graph.sequence[low:]:
        operation = np.uint32(entry)
        graph.ready[operation] = arrival(tables, graph.end, graph.machine, operation, graph.machine[operation])
        graph.start[operation], graph.end[operation], graph.closes[operation] = earliest(graph, graph.end, operation)
    for end in graph.end:
        makespan = max(makespan, end)
    if tables.calendars.ever_close and makespan != graph.makespan:
        high = graph.none - 1
    graph.makespan = makespan
    for place in range(high, -1, -1):
        operation = np.uint32(graph.sequence[np.uint32(place)])
        graph.rest[operation] = rest(graph, operation, graph.machine[operation])
        graph.tail[operation], graph.opens[operation] = least_tail(graph, graph.tail, operation)


@inlined
def earliest(graph: Graph, end: Reals, operation: Index) -> tuple[float, float, float]:
    """Its start and end, given those ends of its neighbours; and when its machine then closes."""
    ahead, ready = graph.before[MACHINE, operation], max(graph.ready[operation], end[graph.before[WORKER, operation]])
    calendars, machine, setup = graph.tables.calendars, graph.machine[operation], graph.setup[operation]
    return fit(calendars, machine, ready, end[ahead], graph.closes[ahead], setup, graph.time[operation])


@inlined
def rest(graph: Graph, operation: Index, machine: Index) -> float:
    """The tail from its end on that machine, by its successors."""
    longest, arcs = 0.0, graph.tables.after
    for arc in range(arcs.first[operation], arcs.first[operation + 1]):
        later = arcs.others[arc]
        longest = max(longest, gap(graph.tables, operation, machine, graph.machine[later]) + graph.tail[later])
    return longest


@inlined
def least_tail(graph: Graph, tail: Reals, operation: Index) -> tuple[float, float]:
    """Given those tails of its neighbours; and since when its machine is open at its latest start."""
    behind, others = graph.after[MACHINE, operation], max(graph.rest[operation], tail[graph.after[WORKER, operation]])
    calendars, time, makespan = graph.tables.calendars, graph.time[operation], graph.makespan
    plain = max(others, graph.setup[behind] + tail[behind]) + time
    if not calendars.ever_close or makespan - plain >= graph.opens[behind]:
        return plain, graph.opens[behind]
    machine, setup = graph.machine[operation], graph.setup[behind]
    start, opens = fit_back(calendars, machine, makespan - others, makespan - tail[behind], setup, time)
    return makespan - start, opens


@inlined
def length_through(
    graph: Graph, machine: Index, start: float, end: float, closes: float, others: float, setup: float, tail: float
) -> float:
    """The longest path through an operation that has that start and end, and whose machine then closes at that time.

    `others` is the tail by its successors and its worker. Its machine goes on with that setup and tail. With calendars,
    the length is the makespan less the open time by which the operation could end later.
    """
    calendars, makespan = graph.tables.calendars, graph.makespan
    if not calendars.ever_close:
        return end + max(others, setup + tail)
    due, needed = makespan - others, makespan - tail
    if start <= min(due, needed) and max(due, needed) <= closes:
        return end + max(others, setup + tail)
    latest = min(open_time(calendars, machine, due), open_time(calendars, machine, needed) - setup)
    return makespan + open_time(calendars, machine, end) - latest
