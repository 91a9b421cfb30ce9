"""What a run of tabu search keeps, and which moves it bans."""

import math

import numpy as np

from ...kernels import Flags, Genes, Index, Indices, Ints, Reals, Record, inlined, kernel, zeros
from ...problems.general.analysis import MACHINE, resource_of
from ...problems.general.simulator import GeneralSimulator
from .graph import Graph, new_graph

JOB = 2  # beside MACHINE and WORKER: what links two operations on a path
REACH = 12  # the neighbours on each side whose ends and tails are corrected for a lifted operation; set by hand

Place = tuple[Index, Index, Index, Index, Index]  # an option, and the neighbours as `move` takes them


class Tabu(Record):
    shop: GeneralSimulator
    graph: Graph
    nodes: int
    resources: int
    tenure: int
    patience: int  # iterations without a new best that end the run
    time_price: float  # what a unit of added processing or setup time costs a move, in units of makespan
    iteration: int = 0
    stall: int = 0
    until: Ints  # [hash of a pair] the iteration until which it is banned; see `_pair`
    best: float = math.inf
    best_sequence: Genes
    best_option: Indices = zeros("nodes")

    path: Indices = zeros("nodes")  # critical, last operation first
    cause: Ints = zeros("nodes")  # [place on the path] what links it to the one that it waits for
    is_critical: Flags = zeros("nodes")
    # The graph's ends and tails, as they would be without the lifted operation.
    end: Reals = zeros("nodes")
    tail: Reals = zeros("nodes")
    corrected: Indices = zeros(4 * REACH)
    corrections: int = 0
    cursor: Indices = zeros("resources")  # an operation of the resource, from which the next look-up starts
    # The best move so far in this iteration, and the evaluations left for it.
    move: Ints = zeros(6)  # the arguments of `move`
    value: float = 0.0
    left: int = 0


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


@inlined
def _pair(tabu: Tabu, operation: Index, other: Index) -> int:
    """Stands for the operation's going ahead of another, or to a resource, which is numbered after the operations."""
    return (operation * (tabu.nodes + tabu.resources) + other) & (len(tabu.until) - 1)


@kernel
def bans(tabu: Tabu, operation: Index, place: Place, until: int) -> bool:
    """Whether the move is banned. If `until` is not 0, taking it back is banned until that iteration."""
    graph, is_banned = tabu.graph, False
    for side in range(2):
        old, new = resource_of(graph.tables, graph.option[operation], side), resource_of(graph.tables, place[0], side)
        if old != new:
            goes, returns = _pair(tabu, operation, tabu.nodes + new), _pair(tabu, operation, tabu.nodes + old)
            is_banned |= _ban(tabu, goes, returns, until)
            if side == MACHINE:  # on another machine it may have any worker, in any order
                break
            continue
        ahead, behind = place[1 + 2 * side], place[2 + 2 * side]
        is_forward = ahead != graph.none and graph.place[ahead] > graph.place[operation]
        links, stop = (graph.after, behind) if is_forward else (graph.before, ahead)
        other = np.int64(links[side, operation])
        while other not in (stop, graph.none):
            leads, follows = _pair(tabu, operation, other), _pair(tabu, other, operation)
            is_banned |= _ban(tabu, follows, leads, until) if is_forward else _ban(tabu, leads, follows, until)
            other = np.int64(links[side, other])
    return is_banned


@inlined
def _ban(tabu: Tabu, made: int, undone: int, until: int) -> bool:
    if until:
        tabu.until[undone] = until
    return tabu.until[made] > tabu.iteration
