"""A job shop schedule as a disjunctive graph, with heads and tails kept up to date as operations move."""

import numpy as np

from ...kernels import Genes, Ints, Reals, Record, inlined, kernel, zeros
from ...kernels.arrays import copy_into, fill
from ...problems.jobshop.analysis import carry
from ...problems.jobshop.simulator import JobShopSimulator


class Graph(Record):
    """Arrays by operation have one more entry, `none`, which takes no time and stands for a missing neighbour.

    Only the operations in a window of the sequence may move, and by default that is all of it. Ends hold up to the
    window's end, and tails from its start, so the cost of a move does not grow with the rest.
    """

    shop: JobShopSimulator
    none: int
    nodes: int  # the operations and `none`
    job_before: Ints
    job_after: Ints
    lag_before: Reals  # from its job predecessor's end to its start; for a job's first, the release
    lag_after: Reals

    sequence: Genes = zeros("none")  # each operation after those that it waits for
    place: Ints = zeros("nodes")  # in `sequence`
    option: Ints = zeros("nodes")
    time: Reals = zeros("nodes")
    before: Ints = zeros("nodes")  # on its machine
    after: Ints = zeros("nodes")
    end: Reals = zeros("nodes")  # its earliest
    tail: Reals = zeros("nodes")  # the longest path from its start to the end of the schedule
    makespan: float = 0.0  # the longest path through the window

    low: int = 0  # the window's first place
    high: int  # one past its last
    fixed: Ints  # [machine] its last operation before the window
    first: Ints  # [machine] its next
    entries: int = 0
    entry: Ints = zeros("none")  # each job's first operation in the window


def new_graph(shop: JobShopSimulator) -> Graph:
    tables, none = shop.tables, len(shop.order)
    firsts, lasts = tables.first_operation[:-1], tables.first_operation[1:] - 1
    job_before, job_after = np.arange(none + 1) - 1, np.arange(none + 1) + 1
    job_before[firsts] = job_after[lasts] = job_before[none] = job_after[none] = none
    lag_after = np.append(tables.transfer, 0.0)
    lag_before = lag_after[job_before]
    lag_before[firsts] = tables.release
    return Graph(
        shop=shop,
        none=none,
        nodes=none + 1,
        job_before=job_before,
        job_after=job_after,
        lag_before=lag_before,
        lag_after=lag_after,
        high=none,
        fixed=np.zeros(shop.machines, np.int64),
        first=np.zeros(shop.machines, np.int64),
    )


@kernel
def read_shop(graph: Graph) -> None:
    """Take over the schedule that the simulator keeps. The window is all of it."""
    shop, none = graph.shop, graph.none
    copy_into(graph.sequence, shop.kept.sequence)
    copy_into(graph.option, shop.kept.option)
    fill(graph.fixed, none)
    fill(graph.first, none)
    graph.low, graph.high, graph.place[none], graph.entries = 0, none, none, shop.jobs
    copy_into(graph.entry, shop.tables.first_operation[:-1])
    _link_window(graph)


@kernel
def slide(graph: Graph, low: int, high: int) -> None:
    """Move the window. Its start may not go back."""
    for operation in graph.sequence[graph.low : low]:
        machine = _machine(graph, operation)
        graph.fixed[machine], graph.first[machine] = operation, graph.after[operation]
    known, graph.low, graph.high, graph.entries = min(graph.high, high), low, high, 0
    for operation in graph.sequence[low:high]:
        if not low <= graph.place[graph.job_before[operation]] < high:
            graph.entry[graph.entries] = operation
            graph.entries += 1
    _update(graph, known, low - 1)


@kernel
def rewrite_window(graph: Graph, sequence: Genes, options: Ints) -> None:
    """Give the window's operations that order. Both arrays are by place in the window."""
    for operation in graph.sequence[graph.low : graph.high]:
        _unlink(graph, operation)
    for index in range(graph.high - graph.low):
        graph.sequence[graph.low + index], graph.option[sequence[index]] = sequence[index], options[index]
    _link_window(graph)


@kernel
def _link_window(graph: Graph) -> None:
    for place in range(graph.high - 1, graph.low - 1, -1):
        machine = _machine(graph, graph.sequence[place])
        _link(graph, graph.sequence[place], graph.fixed[machine], graph.first[machine])
    _update(graph, graph.low, graph.high - 1)


@inlined
def _machine(graph: Graph, operation: int) -> int:
    return graph.shop.tables.machine[graph.option[operation]]


@kernel
def _link(graph: Graph, operation: int, ahead: int, behind: int) -> None:
    graph.time[operation] = graph.shop.tables.time[graph.option[operation]]
    graph.before[operation], graph.after[operation] = ahead, behind
    graph.after[ahead] = graph.before[behind] = operation
    if ahead == graph.fixed[_machine(graph, operation)]:
        graph.first[_machine(graph, operation)] = operation


@kernel
def _unlink(graph: Graph, operation: int) -> None:
    ahead, behind = graph.before[operation], graph.after[operation]
    graph.after[ahead], graph.before[behind] = behind, ahead
    if ahead == graph.fixed[_machine(graph, operation)]:
        graph.first[_machine(graph, operation)] = behind


@kernel
def move(graph: Graph, operation: int, option: int, ahead: int, behind: int) -> None:
    """Put the operation between two neighbours on the option's machine. That must not close a cycle."""
    shop, tables, none = graph.shop, graph.shop.tables, graph.none
    _unlink(graph, operation)
    graph.option[operation] = option
    _link(graph, operation, ahead, behind)
    source = target = graph.place[operation]
    if ahead != none and graph.place[ahead] > source:
        target = graph.place[ahead]
    elif behind != none and graph.place[behind] < source:
        target = graph.place[behind]
    if source != target:
        jobs, machines = shop.job_flag, shop.machine_flag
        carry(graph.sequence, source, target, tables.job_of, tables.machine, graph.option, jobs, machines, shop.spare)
    _update(graph, min(source, target), max(source, target))


@kernel
def _update(graph: Graph, low: int, high: int) -> None:
    """Only the sequence from `low` to `high` has changed, so ends before it and tails after it stand."""
    sequence, end, tail, time = graph.sequence, graph.end, graph.tail, graph.time
    for place in range(low, high + 1):
        graph.place[sequence[place]] = place
    for place in range(low, graph.high):
        at = np.uint64(sequence[place])  # an unsigned index needs no test for a negative one
        by_job = end[np.uint64(graph.job_before[at])] + graph.lag_before[at]
        end[at] = max(by_job, end[np.uint64(graph.before[at])]) + time[at]
    for place in range(high, graph.low - 1, -1):
        at = np.uint64(sequence[place])
        by_job = tail[np.uint64(graph.job_after[at])] + graph.lag_after[at]
        tail[at] = max(by_job, tail[np.uint64(graph.after[at])]) + time[at]
    makespan = 0.0
    for index in range(ways_in(graph)):
        makespan = max(makespan, way_in(graph, index)[1])
    graph.makespan = makespan


@kernel
def ways_in(graph: Graph) -> int:
    """A path enters the window by a job or, if anything comes before the window, by a machine."""
    return graph.entries + (len(graph.first) if graph.low else 0)


@inlined
def way_in(graph: Graph, index: int) -> tuple[int, float]:
    """The first operation in the window on that way, and the longest path that takes it."""
    if index < graph.entries:
        operation = graph.entry[index]
        return operation, ready(graph, operation) + graph.tail[operation]
    operation, fixed = graph.first[index - graph.entries], graph.fixed[index - graph.entries]
    return operation, graph.end[fixed] + graph.tail[operation] if not is_beyond(graph, operation) else -1.0


@inlined
def is_beyond(graph: Graph, operation: int) -> bool:
    """Whether it comes after the window, as `none` does."""
    return graph.place[operation] >= graph.high


@inlined
def ready(graph: Graph, operation: int) -> float:
    """When its job lets it start."""
    return graph.end[graph.job_before[operation]] + graph.lag_before[operation]


@inlined
def rest(graph: Graph, operation: int) -> float:
    """The longest path from its end that leaves by its job."""
    return graph.tail[graph.job_after[operation]] + graph.lag_after[operation]


@inlined
def may_reach(graph: Graph, source: int, target: int) -> bool:
    """False only if there is certainly no path from one operation to the other."""
    if source == graph.none or target == graph.none:
        return False
    return source == target or (
        graph.place[source] < graph.place[target]
        and graph.end[source] <= graph.end[target] - graph.time[target] + 1e-6
        and graph.tail[source] - graph.time[source] >= graph.tail[target] - 1e-6
    )
