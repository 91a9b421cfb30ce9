"""The shop floor at one moment: its jobs, queues and machines. `events` moves it on."""

import math

from ...kernels import Flags, Genes, Ints, Reals, Record, inlined, kernel, zeros
from ...kernels.arrays import copy_into, fill
from .instance import Scenario
from .simulator import DynamicSimulator
from .tables import OBJECTIVES, Tables, tables

ROUTING, SEQUENCING, OVER = range(3)  # what the floor is waiting for
NOBODY = -1


class Floor(Record):
    """The real floor, or a forecast of it."""

    tables: Tables
    jobs: int
    operations: int
    machines: int
    queues: int  # one for each machine, and a last one for the jobs that wait to be routed
    now: float = 0.0
    decision: int = OVER
    subject: int = 0  # the job to route, or the machine that takes an operation
    arrived: int = 0  # jobs
    last_arrival: int = 0  # the jobs from this one on never come
    is_true: int = 1  # 0 in a forecast that takes planned times to hold, and no machine to break down
    is_still: int = 0  # 1 if time does not pass, so that it is over once this instant's decisions are made

    present: Ints = zeros("jobs")  # the first `present_count` are the jobs in the shop
    present_count: int = 0
    place: Ints = zeros("jobs")  # in `present`
    operation: Ints = zeros("jobs")  # the one that is waiting or running
    joined: Reals = zeros("jobs")  # when it joined its queue
    behind: Ints = zeros("jobs")  # the next in its queue. A queue is a chain in order of job number

    first: Ints = zeros("queues")  # the job at its head
    queue_length: Ints = zeros("machines")
    queue_work: Reals = zeros("machines")  # planned
    running: Ints = zeros("machines")  # a job, or NOBODY
    planned_end: Reals = zeros("machines")  # the running operation's start plus its planned time
    suspended: Reals = zeros("machines")  # for how long that operation has been held up by breakdowns that are over
    is_down: Flags = zeros("machines")
    down_since: Reals = zeros("machines")

    # The future, which only `events` and a planner that sees it may read.
    ends: Reals = zeros("machines")  # when its running operation does; inf if it has none
    changes: Reals = zeros("machines")  # when it next goes down or comes up; inf if never
    breakdown: Ints = zeros("machines")  # its present one, or its next

    # What has been decided.
    started: int = 0  # operations
    order: Genes = zeros("operations")  # as they started
    start: Reals = zeros("operations")
    option: Ints = zeros("operations")
    rerouted: Genes = zeros("operations")  # as in `DynamicSimulator`

    # What has been seen so far.
    totals: Reals = zeros(len(OBJECTIVES))  # of the jobs that have ended, as `charge` keeps them
    busy: float = 0.0  # the machines' working time
    seen_jobs: int = 0  # that have arrived, even if the tables no longer have them
    seen_operations: int = 0
    seen_work: float = 0.0  # their least planned times
    seen_weight: float = 0.0
    timed: int = 0  # operations that have ended, and had a planned time above 0
    overrun: float = 0.0  # the sum of their factors less 1
    overrun_squares: float = 0.0
    repairs: int = 0
    repair_time: float = 0.0
    surprises: int = 0  # arrivals, breakdowns and repairs

    # A forecast counts every job, measured or not, as ending `stretch` times as long after `origin` as it does.
    origin: float = 0.0
    stretch: float = 0.0  # 0 on the real floor
    soon: float = 1.0  # the time after `origin` at which a machine's idleness counts a quarter
    idleness: float = 0.0  # in a forecast: the machines' idle time, so weighted

    _unsaved = ("tables",)  # constant


def new_floor(instance: Scenario) -> Floor:
    return floor_on(tables(instance))


def floor_on(own: Tables) -> Floor:
    jobs, operations, machines = len(own.release), len(own.factor), len(own.first_breakdown) - 1
    return Floor(tables=own, jobs=jobs, operations=operations, machines=machines, queues=machines + 1)


@kernel
def empty(floor: Floor) -> None:
    """Go back to time 0, before anything has happened."""
    floor.now = floor.busy = floor.seen_work = floor.seen_weight = floor.repair_time = 0.0
    floor.arrived = floor.present_count = floor.started = floor.repairs = floor.surprises = 0
    floor.seen_jobs = floor.seen_operations = floor.timed = 0
    floor.overrun = floor.overrun_squares = 0.0
    floor.last_arrival = len(floor.tables.release)
    fill(floor.totals, 0.0)
    fill(floor.first, NOBODY)
    for machine in range(len(floor.running)):
        floor.queue_length[machine], floor.queue_work[machine] = 0, 0.0
        floor.running[machine], floor.ends[machine], floor.is_down[machine] = NOBODY, math.inf, False
        expect_breakdown(floor, machine, floor.tables.first_breakdown[machine])


@inlined
def expect_breakdown(floor: Floor, machine: int, breakdown: int) -> None:
    comes = floor.is_true and breakdown < floor.tables.first_breakdown[machine + 1]
    floor.breakdown[machine] = breakdown
    floor.changes[machine] = floor.tables.down_from[breakdown] if comes else math.inf


@kernel
def write_genes(floor: Floor, shop: DynamicSimulator) -> None:
    """For the real floor, once it is over."""
    copy_into(shop.order, floor.order)
    copy_into(shop.rerouted, floor.rerouted)
    for operation in range(len(shop.rank)):
        shop.rank[operation] = floor.option[operation] - floor.tables.first_option[operation]


@inlined
def join(floor: Floor, queue: int, job: int) -> None:
    ahead, behind = NOBODY, floor.first[queue]
    while behind != NOBODY and behind < job:
        ahead, behind = behind, floor.behind[behind]
    floor.behind[job] = behind
    if ahead == NOBODY:
        floor.first[queue] = job
    else:
        floor.behind[ahead] = job


@inlined
def leave(floor: Floor, machine: int, job: int) -> None:
    if floor.first[machine] == job:
        floor.first[machine] = floor.behind[job]
    else:
        ahead = floor.first[machine]
        while floor.behind[ahead] != job:
            ahead = floor.behind[ahead]
        floor.behind[ahead] = floor.behind[job]
    floor.queue_length[machine] -= 1
    left = floor.queue_work[machine] - floor.tables.time[floor.option[floor.operation[job]]]
    floor.queue_work[machine] = max(left, 0.0) if floor.queue_length[machine] else 0.0


@inlined
def is_present(floor: Floor, job: int) -> bool:
    """For a job that has arrived."""
    return floor.place[job] < floor.present_count and floor.present[floor.place[job]] == job


@inlined
def time_left(floor: Floor, machine: int) -> float:
    """Until the planned end of the operation under way there."""
    return max(floor.planned_end[machine] - floor.now, 0.0) if floor.running[machine] != NOBODY else 0.0


@inlined
def time_worked(floor: Floor, machine: int) -> float:
    """On the operation under way there."""
    stopped = floor.down_since[machine] if floor.is_down[machine] else floor.now
    return stopped - floor.start[floor.operation[floor.running[machine]]] - floor.suspended[machine]


@inlined
def backlog(floor: Floor, machine: int) -> float:
    """The planned work in its queue, and what is left of the operation under way there."""
    return floor.queue_work[machine] + time_left(floor, machine)


@inlined
def mean_time(floor: Floor) -> float:
    """Of the operations that have arrived; never 0."""
    return floor.seen_work / floor.seen_operations if floor.seen_work > 0 else 1.0


@inlined
def utilisation(floor: Floor) -> float:
    return floor.busy / (floor.now * len(floor.running)) if floor.now > 0 else 0.0
