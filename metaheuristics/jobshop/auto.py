"""The strongest search we have measured for the job shop."""

from typing import cast

from ...problems.jobshop.instance import JobShopInstance
from ..annealing import anneal, fill_front
from ..rules import seed_archive
from ..run import Run
from .tabu import shorten

_MOST_ANNEALED = 200  # operations. On larger shops, a few seconds are better spent on descents


def auto(run: Run) -> None:
    if run.objectives == ("makespan",):
        shorten(run, 1.0)
        return
    seed_archive(run, directions=10)
    if "makespan" in run.objectives:
        shorten(run, 0.15)
    if cast(JobShopInstance, run.instance).operations <= _MOST_ANNEALED:
        anneal(run)
    else:
        fill_front(run)
