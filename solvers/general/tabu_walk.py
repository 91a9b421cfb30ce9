"""The general shop's part of tabu search. `neighbours.py` has its moves."""

import numpy as np

from ...kernels import Rng, below, kernel, uniform
from ...kernels.arrays import copy_into
from ...metaheuristics.tabu import finish, forget, keep_if_best, make_move, start, try_moves
from ...problems.general.analysis import MACHINE
from ...problems.general.placement import gap
from ...problems.general.simulator import GeneralSimulator, evaluate_shop, set_option
from ...problems.general.tables import arcs_of
from .graph import move, new_graph, read_shop
from .neighbours import move_cursors_off, try_operation
from .tabu_state import JOB, Tabu, bans

# These were tuned on generated instances.
# An iteration tries a random stretch of the path, with so many operations. That is quick on a long path, and with
# calendars it leads the search away from places where the estimates promise gains that never come.
_SHORTEST_STRETCH, _LONGEST_STRETCH = 8, 32
_TENURE_SHARE = 0.25  # of the stretch's length, which is added to the range of a ban's length


def new_tabu(shop: GeneralSimulator, tenure: int, patience: int, time_price: float) -> Tabu:
    pairs = shop.operations * (shop.operations + shop.resources)
    return Tabu(
        shop=shop,
        graph=new_graph(shop.tables),
        nodes=shop.operations + 1,
        resources=shop.resources,
        tenure=tenure,
        patience=patience,
        time_price=time_price,
        until=np.zeros(2 ** min(pairs.bit_length(), 18), np.int64),
        best_sequence=np.zeros(shop.operations, np.int32),
    )


@start.implement
def _start(tabu: Tabu) -> None:
    read_shop(tabu.graph, tabu.shop)
    copy_into(tabu.cursor, tabu.graph.first)
    forget(tabu)
    _take_stock(tabu)


@kernel
def _take_stock(tabu: Tabu) -> None:
    graph = tabu.graph
    copy_into(tabu.end, graph.end)
    copy_into(tabu.tail, graph.tail)
    if keep_if_best(tabu, graph.makespan, graph.sequence):
        copy_into(tabu.best_option, graph.option)


@finish.implement
def _finish(tabu: Tabu) -> None:
    shop = tabu.shop
    copy_into(shop.order, tabu.best_sequence)
    for operation in range(shop.operations):
        set_option(shop, operation, tabu.best_option[operation])
    evaluate_shop(shop)


@try_moves.implement
def _try_moves(tabu: Tabu, rng: Rng) -> int:
    length = _trace(tabu, rng)
    tried = min(length, _SHORTEST_STRETCH + below(rng, _LONGEST_STRETCH - _SHORTEST_STRETCH + 1))
    first = below(rng, length)
    for index in range(first, first + tried):
        try_operation(tabu, index if index < length else index - length, rng)
    for operation in tabu.path[:length]:
        tabu.is_critical[operation] = False
    return tried


@kernel
def _trace(tabu: Tabu, rng: Rng) -> int:
    """Follow what each operation waits for, back from one that ends last. Ties are broken at random."""
    graph, tables = tabu.graph, tabu.graph.tables
    operation, ties, length, noise = 0, 0, 0, 1e-9 * tables.mean_time
    for last in range(graph.none):
        if graph.end[last] >= graph.makespan:
            ties += 1
            operation = last if below(rng, ties) == 0 else operation
    while operation != graph.none and length < graph.none:
        tabu.path[length], tabu.cause[length], tabu.is_critical[operation] = operation, JOB, True
        latest, earlier = graph.ready[operation], graph.none
        for other in arcs_of(tables.before, operation):
            if graph.end[other] + gap(tables, other, graph.machine[other], graph.machine[operation]) >= latest:
                earlier = other
        for side in range(2):
            other = graph.before[side, operation]
            time = graph.end[other] + (graph.setup[operation] if side == MACHINE else 0.0)
            if other != graph.none and (time > latest + noise or (time >= latest - noise and uniform(rng) < 0.5)):
                latest, earlier, tabu.cause[length] = time, other, side
        operation, length = earlier, length + 1
    return length


@make_move.implement
def _make_move(tabu: Tabu, tried: int, rng: Rng) -> None:
    graph, operation = tabu.graph, tabu.move[0]
    option, ahead, behind, earlier, later = tabu.move[1], tabu.move[2], tabu.move[3], tabu.move[4], tabu.move[5]
    until = tabu.iteration + tabu.tenure + below(rng, tabu.tenure + int(_TENURE_SHARE * tried))
    bans(tabu, operation, (option, ahead, behind, earlier, later), until)
    move_cursors_off(tabu, operation)
    move(graph, operation, option, ahead, behind, earlier, later)
    _take_stock(tabu)
