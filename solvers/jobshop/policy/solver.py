"""The solver `policy`."""

import math
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice, repeat

import numpy as np

from ....agents.playing.episode import draw
from ....agents.playing.shipped import shipped_agent
from ....kernels import Rng, kernel, threaded
from ....kernels.arrays import copy_into, fill
from ....metaheuristics.rules import HURRIED, LATE_SHARE, is_late
from ....problems.jobshop.simulator import JobShopSimulator, evaluate_shop, set_option
from ....tools.parameters import Count
from ...handing_over import ONLY_MAKESPAN, Temperature, hand_over
from ..run import JobShopRun
from .conflicts import Progress, find_conflict, place, take_stock
from .features import BOUNDS, Picture, describe, new_picture
from .network import Scorer, new_scorer, pack_weights, score_rivals

TEMPERATURE = 0.3  # chosen on generated shops
_ADMITTED = 25  # jobs for each machine
_STEPS = 16  # between looks at the clock
_STEP_SECONDS = 3e-4  # about what an operation takes in a large shop, on a laptop


def network_policy(run: JobShopRun, *, samples: Count = 1000, temperature: Temperature | None = None) -> None:
    """The network has learned the makespan in one factory. Anything else goes to the agent of `ppo-dispatch`."""
    if run.objectives != ("makespan",):
        hand_over(run, ONLY_MAKESPAN, samples, temperature)
    elif run.instance.factories > 1:
        hand_over(run, "has learned a single factory", samples, temperature)
    else:
        if samples == 1:
            run.ignores("on a single rollout, which is greedy", "temperature")
        for _ in islice(schedules(run, TEMPERATURE if temperature is None else temperature), samples):
            pass


def schedules(run: JobShopRun, temperature: float = TEMPERATURE) -> Iterator[np.ndarray]:
    """Record schedules of a shop with one factory while the budget lasts, and yield their genes.

    The first is greedy, and the others are drawn. A run's first schedule is always finished, if need be in a hurry.
    """
    shop, rng = run.simulator, run.search.rng
    picture = new_picture(_new_progress(shop), BOUNDS)
    progress, scorer = picture.remaining.progress, new_scorer(_shipped_weights(), picture)
    for heat in chain([0.0], repeat(float(temperature))):
        _begin(shop, progress)
        while progress.operations_left:
            if not run.proceed():
                return
            if is_late(run, LATE_SHARE):
                run.note = HURRIED
                _hurry(shop, progress)
            else:
                _play(shop, picture, scorer, heat, rng)
        run.record(shop)
        yield shop.genes.copy()


def is_affordable(run: JobShopRun, share: float) -> bool:
    """Whether the network suits the shop, and that share of the seconds is likely to be enough for a schedule."""
    seconds = run.clock.budget.seconds or math.inf
    return run.instance.factories == 1 and run.instance.operations * _STEP_SECONDS < share * seconds


@cache
def _shipped_weights() -> dict[str, np.ndarray]:
    return pack_weights(shipped_agent("jobshop", "policy").arrays)


def _new_progress(shop: JobShopSimulator) -> Progress:
    tables = shop.tables
    return Progress(
        **{name: getattr(tables, name) for name in ("first_operation", "first_option", "machine", "time", "transfer")},
        work_left=tables.work_left.ravel(),
        admission=np.lexsort((-tables.work_left[tables.first_operation[:-1], 0], tables.release)),
        most_admitted=max(_ADMITTED * shop.machines, BOUNDS.surveyed_jobs),
        jobs=shop.jobs,
        machines=shop.machines,
        options=len(tables.time),
        most_rivals=BOUNDS.read_jobs,
    )


@kernel
def _begin(shop: JobShopSimulator, progress: Progress) -> None:
    copy_into(progress.next_operation, progress.first_operation[:-1])
    copy_into(progress.job_ready, shop.tables.release)
    fill(progress.machine_free, 0.0)
    take_stock(progress)


@threaded
def _play(shop: JobShopSimulator, picture: Picture, scorer: Scorer, temperature: float, rng: Rng) -> None:
    progress = picture.remaining.progress
    for _ in range(min(_STEPS, progress.operations_left)):
        find_conflict(progress)
        winner = 0
        if progress.rivals > 1:
            describe(picture)
            score_rivals(scorer, picture)
            winner = draw(scorer.scores[: progress.rivals, 0], temperature, rng)
        _let_win(shop, progress, winner)


@kernel
def _hurry(shop: JobShopSimulator, progress: Progress) -> None:
    while progress.operations_left:
        find_conflict(progress)
        _let_win(shop, progress, 0)


@kernel
def _let_win(shop: JobShopSimulator, progress: Progress, rival: int) -> None:
    """The last operation scores the schedule."""
    job, option = progress.rival_job[rival], progress.rival_option[rival]
    shop.order[shop.operations - progress.operations_left] = progress.next_operation[job]
    set_option(shop, progress.next_operation[job], option)
    place(progress, job, option)
    if not progress.operations_left:
        fill(shop.overrun, 0)
        shop.hold[0] = 0
        evaluate_shop(shop)
