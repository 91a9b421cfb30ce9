"""One run of tabu search on the makespan. `neighbours.py` has its moves."""

import math

from ...kernels import Rng, below, kernel, threaded, uniform
from ...kernels.arrays import copy_into
from ...metaheuristics.budget import Meter
from ...problems.general.analysis import MACHINE
from ...problems.general.placement import gap
from ...problems.general.simulator import evaluate_shop, set_option
from ...problems.general.tables import arcs_of
from .graph import move, read_shop
from .neighbours import move_cursors_off, try_operation
from .tabu_state import JOB, Tabu, bans

# These were tuned on generated instances.
# An iteration tries a random stretch of the path, with so many operations. That is quick on a long path, and with
# calendars it leads the search away from places where the estimates promise gains that never come.
_SHORTEST_STRETCH, _LONGEST_STRETCH = 8, 32
_TENURE_SHARE = 0.25  # of the stretch's length, which is added to the range of a ban's length


@kernel
def start(tabu: Tabu) -> None:
    """Begin a run from the simulator's solution."""
    read_shop(tabu.graph, tabu.shop)
    copy_into(tabu.cursor, tabu.graph.first)
    tabu.iteration += 10 * tabu.tenure + tabu.nodes  # which lifts every ban
    tabu.best = math.inf
    _take_stock(tabu)


@kernel
def _take_stock(tabu: Tabu) -> None:
    graph = tabu.graph
    copy_into(tabu.end, graph.end)
    copy_into(tabu.tail, graph.tail)
    tabu.stall += 1
    if graph.makespan < tabu.best - 1e-9:
        tabu.best, tabu.stall = graph.makespan, 0
        copy_into(tabu.best_sequence, graph.sequence)
        copy_into(tabu.best_option, graph.option)


@kernel
def finish(tabu: Tabu) -> None:
    """Give the simulator the run's best solution."""
    shop = tabu.shop
    copy_into(shop.order, tabu.best_sequence)
    for operation in range(shop.operations):
        set_option(shop, operation, tabu.best_option[operation])
    evaluate_shop(shop)


@threaded
def iterate(tabu: Tabu, meter: Meter, rng: Rng) -> None:
    while meter.spent < meter.pause and tabu.stall < tabu.patience:
        tabu.iteration += 1
        tabu.value, tabu.left = math.inf, meter.limit - meter.spent
        length = _trace(tabu, rng)
        tried = min(length, _SHORTEST_STRETCH + below(rng, _LONGEST_STRETCH - _SHORTEST_STRETCH + 1))
        first = below(rng, length)
        for index in range(first, first + tried):
            try_operation(tabu, index if index < length else index - length, rng)
        for operation in tabu.path[:length]:
            tabu.is_critical[operation] = False
        meter.spent = max(meter.limit - tabu.left, meter.spent + 1)
        if tabu.value < math.inf:
            _make_move(tabu, tried, rng)
            _take_stock(tabu)
        else:
            tabu.stall += tabu.patience // 10 + 1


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


@kernel
def _make_move(tabu: Tabu, length: int, rng: Rng) -> None:
    graph, operation = tabu.graph, tabu.move[0]
    option, ahead, behind, earlier, later = tabu.move[1], tabu.move[2], tabu.move[3], tabu.move[4], tabu.move[5]
    until = tabu.iteration + tabu.tenure + below(rng, tabu.tenure + int(_TENURE_SHARE * length))
    bans(tabu, operation, (option, ahead, behind, earlier, later), until)
    move_cursors_off(tabu, operation)
    move(graph, operation, option, ahead, behind, earlier, later)
