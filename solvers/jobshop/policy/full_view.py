"""Pictures of conflicts for training, from the full view's arrays, as a user's own wrapper would make them."""

import math
from collections.abc import Mapping

import numpy as np

from ....kernels import Flags2, Flags4, Floats2, Floats3, Floats4, Ints2, Record, kernel
from ....kernels.arrays import copy_into
from .conflicts import Progress, find_conflict, take_stock
from .features import COLUMN, Bounds, Picture, describe, new_picture
from .part import WINDOW

_READ = ("sizes", "operation_count", "next_operation", "eligible", "times", "transfer", "job_ready", "machine_free")


class _Views(Record):
    """A batch of shops that have one factory."""

    sizes: Ints2
    operation_count: Ints2
    next_operation: Ints2
    eligible: Flags4
    times: Floats4
    transfer: Floats3
    job_ready: Floats2
    machine_free: Floats2


class Pictures(Record):
    """A shop that has at most one rival is not described."""

    masks: Flags2  # [shop, action] the rivals, on the contested machine
    jobs: Ints2  # [shop, slot] the job that is read there, or else the number of jobs
    rows: Floats4  # [shop, slot, operation, feature]
    groups: Floats3  # [shop, row, group] its share as a member


def read_views(observations: Mapping[str, np.ndarray], bounds: Bounds) -> Pictures:
    count, jobs, steps, machines = observations["times"].shape
    operations, slots = jobs * steps, bounds.read_jobs
    options = np.count_nonzero(observations["eligible"], (1, 2, 3)).max()
    progress = Progress(
        jobs=jobs,
        machines=machines,
        options=options,
        most_rivals=slots,
        admission=np.arange(jobs),
        most_admitted=jobs,
        first_operation=np.zeros(jobs + 1, np.int64),
        first_option=np.zeros(operations + 1, np.int64),
        machine=np.zeros(options, np.int64),
        time=np.zeros(options),
        transfer=np.zeros(operations),
        work_left=np.zeros(operations),
    )
    pictures = Pictures(
        masks=np.zeros((count, jobs * machines), np.bool_),
        jobs=np.full((count, slots), jobs),
        rows=np.zeros((count, slots, WINDOW, len(COLUMN)), np.float32),
        groups=np.zeros((count, slots * WINDOW, machines + 1), np.float32),
    )
    _read(_Views(**{name: observations[name] for name in _READ}), new_picture(progress, bounds), pictures)
    return pictures


@kernel
def _read(views: _Views, picture: Picture, pictures: Pictures) -> None:
    progress = picture.remaining.progress
    for shop in range(len(views.times)):
        _read_progress(views, shop, progress)
        find_conflict(progress)
        for job in progress.rival_job[: progress.rivals]:
            pictures.masks[shop, job * picture.machines + progress.contested] = True
        if progress.rivals > 1:
            describe(picture)
            copy_into(pictures.jobs[shop], picture.job[: picture.count])
            copy_into(pictures.rows[shop].reshape(-1), picture.rows.reshape(-1))
            for member in range(picture.members):
                row, group = picture.member_row[member], picture.member_group[member]
                pictures.groups[shop, row, group] = picture.member_share[member]


@kernel
def _read_progress(views: _Views, shop: int, progress: Progress) -> None:
    """The operations that are placed are left out."""
    operation = option = 0
    progress.machines = views.sizes[shop, 2]
    for job in range(progress.jobs):
        first = progress.next_operation[job] = operation
        for step in range(views.next_operation[shop, job], views.operation_count[shop, job]):
            eligible, least = views.eligible[shop, job, step], math.inf
            for machine in range(len(eligible)):
                if eligible[machine]:
                    progress.machine[option], progress.time[option] = machine, views.times[shop, job, step, machine]
                    least = min(least, progress.time[option])
                    option += 1
            progress.transfer[operation] = views.transfer[shop, job, step]
            progress.work_left[operation] = least + progress.transfer[operation]
            operation += 1
            progress.first_option[operation] = option
        progress.first_operation[job + 1] = operation
        for earlier in range(operation - 2, first - 1, -1):
            progress.work_left[earlier] += progress.work_left[earlier + 1]
    copy_into(progress.job_ready, views.job_ready[shop])
    copy_into(progress.machine_free, views.machine_free[shop])
    take_stock(progress)
