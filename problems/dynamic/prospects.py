"""What lies before each machine, from the jobs that are in the shop. The features of Dispatch-v1 are made from it."""

from ...kernels import Reals, Record, inlined, zeros
from ...kernels.arrays import fill
from .floor import NOBODY, Floor, backlog, time_left
from .rules import likely_option


class Prospects(Record):
    """Work is in mean operation times."""

    machines: int
    load: Reals = zeros("machines")  # all the work that it is still to do
    coming: Reals = zeros("machines")  # the work that has not reached it yet, of which the nearer counts for more
    supply: Reals = zeros("machines")  # its backlog, and what running jobs bring it next, less any wait for that
    mean_load: float = 0.0
    pressure: float = 0.0  # the share of the jobs that wait and have little slack


@inlined
def find_prospects(floor: Floor, prospects: Prospects, per_time: float) -> None:
    machines = len(floor.running)
    fill(prospects.coming, 0.0)
    for machine in range(machines):
        prospects.load[machine] = prospects.supply[machine] = backlog(floor, machine) * per_time
    pressed, usual_wait = 0, floor.present_count / machines / per_time
    for queue in range(machines + 1):
        job = floor.first[queue]
        wait = time_left(floor, queue) + floor.queue_work[queue] / 2 if queue < machines else 0.0
        while job != NOBODY:
            _add_later_work(floor, prospects, job, wait + floor.tables.least_time[floor.operation[job]], per_time)
            pressed += slack_each(floor, job) < usual_wait
            job = floor.behind[job]
    for machine in range(machines):
        if floor.running[machine] != NOBODY:
            _add_later_work(floor, prospects, floor.running[machine], time_left(floor, machine), per_time)
            _add_supply(floor, prospects, machine, per_time)
    prospects.mean_load, prospects.pressure = prospects.load.sum() / machines, pressed / floor.present_count


@inlined
def slack_each(floor: Floor, job: int) -> float:
    """Its slack for each operation that it has left."""
    tables, operation = floor.tables, floor.operation[job]
    slack = tables.due[job] - floor.now - tables.least_time[operation] - tables.work_after[operation]
    return slack / (tables.first_operation[job + 1] - operation)


@inlined
def _add_later_work(floor: Floor, prospects: Prospects, job: int, delay: float, per_time: float) -> None:
    """`delay` is about how soon its present operation will end. An operation's machines share its work evenly."""
    tables, nearness = floor.tables, 1 / (1 + delay * per_time / 2)
    for operation in range(floor.operation[job] + 1, tables.first_operation[job + 1]):
        first, stop = tables.first_option[operation], tables.first_option[operation + 1]
        share = tables.least_time[operation] * per_time / (stop - first)
        for option in range(first, stop):
            prospects.load[tables.machine[option]] += share
            prospects.coming[tables.machine[option]] += share * nearness
        nearness /= 2


@inlined
def _add_supply(floor: Floor, prospects: Prospects, machine: int, per_time: float) -> None:
    """From the job that is running there to its next machine."""
    tables, job = floor.tables, floor.running[machine]
    if floor.operation[job] + 1 < tables.first_operation[job + 1]:
        option = likely_option(floor, floor.operation[job] + 1)
        idle = max(time_left(floor, machine) - backlog(floor, tables.machine[option]), 0.0)
        prospects.supply[tables.machine[option]] += max(tables.time[option] - idle, 0.0) * per_time
