"""Tabu search on one window of a schedule after another, from its start to its end."""

from ....metaheuristics.archive import offer
from ....metaheuristics.tabu import finish, iterate
from ..graph import read_shop, rewrite_window, slide
from ..run import JobShopRun
from ..tabu_walk import Tabu, start_in_window


def sweep(run: JobShopRun, tabu: Tabu, width: int) -> None:
    """Improve the simulator's schedule, in windows of so many operations that overlap by half.

    A window's search shortens the longest path through it. So the makespan never grows, and a window gains slack even
    while the critical path passes it by.
    """
    shop, graph = run.simulator, tabu.graph
    read_shop(graph)
    # So that each sweep has other windows, it orders the operations by another point between their earliest and latest.
    middle = graph.end - graph.time / 2
    middle += run.generator.random() * (graph.makespan - graph.tail + graph.time - graph.end)
    shop.order[:] = graph.sequence[middle[graph.sequence].argsort(kind="stable")]
    shop.load(shop.genes)
    read_shop(graph)
    step = max(width // 2, 1)
    lows = range(-int(run.generator.integers(step)), shop.operations - width + step, step)
    try:
        for low in lows if width < shop.operations else [0]:
            slide(graph, max(low, 0), min(low + width, shop.operations))
            start_in_window(tabu)
            while tabu.stall < tabu.patience and run.proceed():
                iterate(tabu, run.search)
            rewrite_window(graph, tabu.best_sequence, tabu.best_option)
            if not run.proceed():
                break
    finally:
        finish(tabu)
        offer(run.archive, shop)
