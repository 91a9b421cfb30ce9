"""Turning a job shop into a scenario, and the options of `load`."""

from typing import Annotated

import numpy as np

from ...tools.errors import InputError, ignored, warn
from ...tools.limits import MAX_NUMBER
from ...tools.parameters import Between
from ..jobshop.instance import JobShopInstance
from .disturbances import Downtime, Noise, with_breakdowns, with_noise
from .instance import MAX_MACHINES, Scenario

_ALLOWANCE = 4  # times its work, for a job that has no due window: the middle of the generator's range


def from_job_shop(instance: JobShopInstance) -> Scenario:
    """The jobs are put in order of release, and are due when their windows close."""
    if instance.machines > MAX_MACHINES:
        raise InputError(f"{instance.machines:,} machines are over the limit of {MAX_MACHINES:,}")
    _say_what_is_lost(instance)
    least_time = np.minimum.reduceat(instance.option_time, instance.first_option[:-1])
    work = np.add.reduceat(least_time, instance.first_operation[:-1])
    due = np.where(np.isfinite(instance.due[:, 1]), instance.due[:, 1], instance.release + _ALLOWANCE * work)
    jobs = instance.release.argsort(kind="stable")
    first_operation, operations = _parts_in_order(instance.first_operation, jobs)
    first_option, options = _parts_in_order(instance.first_option, operations)
    return Scenario(
        instance.name,
        instance.machines,
        warm_up=0,
        measured=instance.jobs,
        release=instance.release[jobs],
        due=due[jobs].clip(0, MAX_NUMBER),
        weight=instance.tardiness_weight[jobs],
        first_operation=first_operation,
        factor=np.ones(instance.operations),
        first_option=first_option,
        option_machine=instance.option_machine[options],
        option_time=instance.option_time[options],
        breakdowns=np.zeros((0, 3)),
        names={
            kind: tuple(names[job] for job in jobs) if kind == "job" else names
            for kind, names in instance.names.items()
            if kind != "operation"
        },
    )


def _parts_in_order(firsts: np.ndarray, order: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each whole's parts start once the wholes are in that order, and the parts' old numbers."""
    counts = np.diff(firsts)[order]
    moved = np.append(0, counts.cumsum())
    return moved, np.arange(moved[-1]) + (firsts[order] - moved[:-1]).repeat(counts)


def _say_what_is_lost(instance: JobShopInstance) -> None:
    changes = {
        "the transfer times are dropped": instance.transfer.any(),
        "a job may move between the factories": instance.factories > 1,
        "an early job costs nothing": (instance.due[:, 0] * instance.earliness_weight).any(),
        "the jobs are numbered in order of release": (np.diff(instance.release) < 0).any(),
    }
    if said := [change for change, applies in changes.items() if applies]:
        warn(f"{instance.name}: in a dynamic shop, {'; '.join(said)}")


def adapt(
    instance: Scenario,
    *,
    noise: Noise | None = None,
    downtime: Downtime | None = None,
    seed: Annotated[int, Between(0, 2**63 - 1)] | None = None,
) -> Scenario:
    """`noise` draws the factors anew, and `downtime` the breakdowns."""
    if seed is not None and noise is None and downtime is None:
        ignored("seed", "without noise or downtime")
    if noise is not None:
        instance = with_noise(instance, np.random.default_rng([seed or 0, 0]), noise)
    if downtime is not None:
        instance = with_breakdowns(instance, np.random.default_rng([seed or 0, 1]), downtime)
    return instance
