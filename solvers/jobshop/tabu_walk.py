"""The job shop's moves for tabu search.

Critical operations move to any eligible machine (Mastrolilli and Gambardella 2000), or to and from the ends
of their block (Balas and Vazacopoulos 1998; Zhang, Li, Guan and Rao 2007). Heads and tails estimate each move.
"""

import numpy as np

from ...kernels import Ints, Rng, below, inlined, kernel, uniform, zeros
from ...kernels.arrays import copy_into, fill
from ...metaheuristics.tabu import TabuSearch, finish, forget, keep_if_best, make_move, start, try_moves
from ...problems.jobshop.simulator import JobShopSimulator, evaluate_shop, set_option
from ...problems.jobshop.tables import options_of
from .graph import Graph, is_beyond, may_reach, move, new_graph, read_shop, ready, rest, rewrite_window, way_in, ways_in
from .stretches import Stretch, alone, joined, longest_path

_TIE_BREAK = 0.01  # the weight of the path through a moved operation, where another path is longer; set by hand

_REACH = 16  # the most places that a move within a block spans


class Tabu(TabuSearch):
    graph: Graph
    option_until: Ints  # [option] the iteration until which an operation may not return to it
    order_until: Ints  # [hash of two operations] ... and until which the first may not go ahead of the second
    best_option: Ints  # by place in the window, as `best_sequence` is

    path: Ints  # critical, first operation first
    move: Ints = zeros(4)  # the best so far in this iteration: (operation, option, ahead, behind)


def new_tabu(shop: JobShopSimulator, tenure: int, patience: int, time_price: float) -> Tabu:
    operations = len(shop.order)
    return Tabu(
        graph=new_graph(shop),
        tenure=tenure,
        patience=patience,
        time_price=time_price,
        option_until=np.zeros(len(shop.tables.time), np.int64),
        order_until=np.zeros(2 ** min((operations**2).bit_length(), 18), np.int64),
        best_sequence=np.zeros(operations, np.int32),
        best_option=np.zeros(operations, np.int64),
        path=np.zeros(operations, np.int64),
    )


@start.implement
def _start(tabu: Tabu) -> None:
    read_shop(tabu.graph)
    start_in_window(tabu)


@kernel
def start_in_window(tabu: Tabu) -> None:
    forget(tabu)
    _note_best(tabu)


@kernel
def _note_best(tabu: Tabu) -> None:
    graph, window = tabu.graph, tabu.graph.sequence[tabu.graph.low : tabu.graph.high]
    if keep_if_best(tabu, graph.makespan, window):
        for place in range(len(window)):
            tabu.best_option[place] = graph.option[np.uint32(window[place])]


@finish.implement
def _finish(tabu: Tabu) -> None:
    """Nothing is held back."""
    graph, shop = tabu.graph, tabu.graph.shop
    rewrite_window(graph, tabu.best_sequence, tabu.best_option)
    copy_into(shop.order, graph.sequence)
    for operation in range(len(shop.order)):
        set_option(shop, operation, graph.option[operation])
    fill(shop.overrun, 0)
    shop.hold[0] = 0
    evaluate_shop(shop)


@try_moves.implement
def _try_moves(tabu: Tabu, rng: Rng) -> int:
    length, first = _trace(tabu, rng), 0
    for index in range(length):
        _try_machines(tabu, tabu.path[index], rng)
        if index + 1 == length or tabu.graph.after[tabu.path[index]] != tabu.path[index + 1]:
            _try_block(tabu, first, index, rng)
            first = index + 1
    return length


@kernel
def _trace(tabu: Tabu, rng: Rng) -> int:
    graph = tabu.graph
    operation, ties = 0, 0
    for index in range(ways_in(graph)):
        first, longest = way_in(graph, index)
        if longest >= graph.makespan * (1 - 1e-12):
            ties += 1
            operation = first if below(rng, ties) == 0 else operation
    length = 0
    while not is_beyond(graph, operation):
        tabu.path[length] = operation
        length += 1
        follower = graph.after[operation]
        by_job, by_machine = rest(graph, operation), graph.tail[follower]
        if follower != graph.none and (by_machine > by_job or (by_machine == by_job and uniform(rng) < 0.5)):
            operation = follower
        else:
            operation = graph.job_after[operation]
    return length


@kernel
def _consider(
    tabu: Tabu,
    estimate: float,
    extra: float,
    banned: bool,
    operation: int,
    option: int,
    ahead: int,
    behind: int,
    rng: Rng,
) -> None:
    """A banned move is taken only if it promises a new best, or if there is no other."""
    tabu.left -= 1
    value = estimate + extra
    if banned and estimate >= tabu.best:
        value = 1e15 * (1 + uniform(rng))
    if value < tabu.value:
        value += 1e-4 * uniform(rng)
        if value < tabu.value:
            tabu.value = value
            tabu.move[0], tabu.move[1], tabu.move[2], tabu.move[3] = operation, option, ahead, behind


@kernel
def _try_machines(tabu: Tabu, operation: int, rng: Rng) -> None:
    graph, tables = tabu.graph, tabu.graph.shop.tables
    current = graph.option[operation]
    first, stop = options_of(tables, operation, tables.factory_of_machine[tables.machine[current]])
    if stop - first == 1:
        return
    head, tail = ready(graph, operation), rest(graph, operation)
    closed = graph.end[graph.before[operation]] + graph.tail[graph.after[operation]]  # across the gap that it leaves
    for option in range(first, stop):
        if option == current:
            continue
        time, banned = tables.time[option], tabu.option_until[option] > tabu.iteration
        extra = tabu.time_price * (time - graph.time[operation])
        if head + time + tail + extra >= tabu.value:
            continue
        # No place before the last operation that ends in time, or after the first with a short tail, is better.
        ahead, behind = graph.fixed[tables.machine[option]], graph.first[tables.machine[option]]
        while (
            not is_beyond(graph, behind)
            and graph.end[behind] <= head
            and not may_reach(graph, graph.job_after[operation], behind)
        ):
            ahead, behind = behind, graph.after[behind]
        while tabu.left > 0 and not may_reach(graph, graph.job_after[operation], ahead):
            if not may_reach(graph, behind, graph.job_before[operation]):
                through = max(head, graph.end[ahead]) + time + max(tail, graph.tail[behind])
                estimate = max(through, closed)
                added = extra + _TIE_BREAK * (through - estimate)
                _consider(tabu, estimate, added, banned, operation, option, ahead, behind, rng)
                if graph.tail[behind] <= tail:
                    break
            if is_beyond(graph, behind):
                break
            ahead, behind = behind, graph.after[behind]


@kernel
def _try_block(tabu: Tabu, first: int, last: int, rng: Rng) -> None:
    """A block that opens the schedule gains nothing from a new first operation, nor the closing one from a last."""
    graph, path = tabu.graph, tabu.path
    opens = graph.end[path[first]] <= graph.time[path[first]]
    closes = graph.tail[path[last]] <= graph.time[path[last]]
    if not opens:
        _try_end(tabu, first, 1, min(last - first, _REACH), rng)
    if not closes:
        _try_end(tabu, last, -1, min(last - first - (not opens), _REACH), rng)


@kernel
def _try_end(tabu: Tabu, end: int, step: int, reach: int, rng: Rng) -> None:
    """Move operations to that end of their block, and the one at that end inwards, which is in the direction `step`."""
    graph, path = tabu.graph, tabu.path
    outer = alone(graph, path[end])
    between = (0.0, 0.0, 0.0, 0.0)
    for distance in range(1, reach + 1):
        place = end + step * distance
        inner = alone(graph, path[place])
        if step > 0:
            outwards, inwards = joined(joined(inner, outer), between), joined(joined(between, inner), outer)
            between = joined(between, inner)
        else:
            outwards, inwards = joined(joined(between, outer), inner), joined(joined(outer, inner), between)
            between = joined(inner, between)
        _try_shift(tabu, place, end, outwards, rng)
        if distance > 1:
            _try_shift(tabu, end, place, inwards, rng)


@inlined
def _try_shift(tabu: Tabu, source: int, target: int, moved: Stretch, rng: Rng) -> None:
    """Move the operation at `source` on the path to just past the one at `target`, which makes that stretch."""
    graph, path = tabu.graph, tabu.path
    operation, passed, forward = path[source], path[target], target > source
    if forward:
        cyclic = may_reach(graph, graph.job_after[operation], passed)
    else:
        cyclic = may_reach(graph, passed, graph.job_before[operation])
    if cyclic or tabu.left == 0:
        return
    low, high = min(source, target), max(source, target)
    estimate = longest_path(moved, graph.end[graph.before[path[low]]], graph.tail[graph.after[path[high]]])
    if estimate >= tabu.value:  # as most are, so their bans are not looked up
        tabu.left -= 1
        return
    banned = False
    for other in path[low + forward : high + forward]:
        pair = _pair(tabu, other, operation) if forward else _pair(tabu, operation, other)
        banned |= tabu.order_until[pair] > tabu.iteration
    ahead, behind = (passed, graph.after[passed]) if forward else (graph.before[passed], passed)
    _consider(tabu, estimate, 0.0, banned, operation, graph.option[operation], ahead, behind, rng)


@inlined
def _pair(tabu: Tabu, earlier: int, later: int) -> int:
    return (earlier * tabu.graph.none + later) & (len(tabu.order_until) - 1)


@make_move.implement
def _make_move(tabu: Tabu, tried: int, rng: Rng) -> None:
    graph = tabu.graph
    operation, option, ahead, behind = tabu.move[0], tabu.move[1], tabu.move[2], tabu.move[3]
    until = tabu.iteration + tabu.tenure + below(rng, tabu.tenure + tried // 2)
    if option != graph.option[operation]:
        tabu.option_until[graph.option[operation]] = until
    elif ahead != graph.none and graph.place[ahead] > graph.place[operation]:
        other = operation
        while other != ahead:
            other = graph.after[other]
            tabu.order_until[_pair(tabu, operation, other)] = until
    else:
        other = operation
        while other != behind:
            other = graph.before[other]
            tabu.order_until[_pair(tabu, other, operation)] = until
    move(graph, operation, option, ahead, behind)
    _note_best(tabu)
