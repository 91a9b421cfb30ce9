"""What a run of tabu search keeps, and which moves it bans."""

import numpy as np

from ...kernels import Flags, Index, Indices, Ints, Reals, inlined, kernel, zeros
from ...metaheuristics.tabu import TabuSearch
from ...problems.general.analysis import MACHINE, resource_of
from ...problems.general.simulator import GeneralSimulator
from .graph import Graph

JOB = 2  # beside MACHINE and WORKER: what links two operations on a path
REACH = 12  # the neighbours on each side whose ends and tails are corrected for a lifted operation; set by hand

Place = tuple[Index, Index, Index, Index, Index]  # an option, and the neighbours as `move` takes them


class Tabu(TabuSearch):
    shop: GeneralSimulator
    graph: Graph
    nodes: int
    resources: int
    until: Ints  # [hash of a pair] the iteration until which it is banned; see `_pair`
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
    move: Ints = zeros(6)  # the best so far in this iteration, as the arguments of `move`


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
