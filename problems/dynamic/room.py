"""Tables that begin blank, with room for jobs that are written into them one by one."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...kernels import inlined, kernel
from .tables import Tables


class Room(NamedTuple):
    jobs: int
    operations: int
    options: int

    def plus(self, jobs: int, operations: int, options: int) -> "Room":
        """With room for so many more jobs, each of that size."""
        return Room(self.jobs + jobs, self.operations + jobs * operations, self.options + jobs * options)


def blank_tables(room: Room, machines: int, breakdowns: int = 0) -> Tables:
    """With no job yet, and room for so many breakdowns of each machine. Every job that is added will be measured."""
    jobs, operations, options = room
    return Tables(
        **{name: np.zeros(jobs) for name in ("release", "due", "weight")},
        serial=np.zeros(jobs, np.int64),
        first_operation=np.zeros(jobs + 1, np.int64),
        job_of=np.zeros(operations, np.int64),
        **{name: np.zeros(operations) for name in ("least_time", "work_after")},
        factor=np.ones(operations),
        first_option=np.zeros(operations + 1, np.int64),
        machine=np.zeros(options, np.int64),
        time=np.zeros(options),
        first_breakdown=np.zeros(machines + 1, np.int64),
        **{name: np.zeros(machines * breakdowns) for name in ("down_from", "down_until")},
        warm_up=0,
        measured=jobs,
    )


def has_room(tables: Tables, room: Room) -> bool:
    return (
        room.jobs <= len(tables.release) and room.operations <= len(tables.factor) and room.options <= len(tables.time)
    )


@inlined
def size_of(tables: Tables, job: int) -> tuple[int, int]:
    """The numbers of its operations and options."""
    first, stop = tables.first_operation[job], tables.first_operation[job + 1]
    return stop - first, tables.first_option[stop] - tables.first_option[first]


@kernel
def copy_job(source: Tables, job: int, target: Tables, number: int) -> None:
    """Make it the target's last job, with that number. Its factors are not copied, since they may not be known yet."""
    target.release[number], target.due[number] = source.release[job], source.due[job]
    target.weight[number], target.serial[number] = source.weight[job], source.serial[job]
    copy = target.first_operation[number]
    for operation in range(source.first_operation[job], source.first_operation[job + 1]):
        target.job_of[copy], target.factor[copy] = number, 1.0
        target.least_time[copy], target.work_after[copy] = source.least_time[operation], source.work_after[operation]
        place = target.first_option[copy]
        for option in range(source.first_option[operation], source.first_option[operation + 1]):
            target.machine[place], target.time[place] = source.machine[option], source.time[option]
            place += 1
        copy += 1
        target.first_option[copy] = place
    target.first_operation[number + 1] = copy


def write_operations(tables: Tables, job: int, operations: Sequence[Mapping[int, float]]) -> None:
    """Of their last job, for which they must have room. Each is given as its planned time on each of its machines."""
    first, after = tables.first_operation[job], 0.0
    tables.first_operation[job + 1] = first + len(operations)
    for operation, options in enumerate(operations, first):
        own = slice(tables.first_option[operation], tables.first_option[operation] + len(options))
        tables.machine[own], tables.time[own] = list(options), list(options.values())
        tables.first_option[operation + 1] = own.stop
        tables.job_of[operation], tables.least_time[operation] = job, min(options.values())
    for operation in reversed(range(first, first + len(operations))):
        tables.work_after[operation] = after
        after += tables.least_time[operation]
