"""What an agent sees of each decision."""

import math
from typing import Annotated, NamedTuple

from ...kernels import Floats2, inlined
from ...kernels.arrays import fill
from ..dispatching import describe, squash
from ..features import numbered
from .dispatch import DynamicDispatch
from .features_v1 import describe_more
from .floor import NOBODY, OVER, ROUTING, backlog, mean_time, utilisation
from .rules import likely_option


class Columns(NamedTuple):
    """The mean operation time is that of the operations that have arrived.

    The features `rule_gap`, `time_lost`, `next_starves`, `next_inflow`, `slack`, `slack_ratio`, `age` and `inflow` are
    then squashed into (-1, 1). The others are clipped to that range.
    """

    is_routing: Annotated[int, "1 if the rows are one operation's machines, and 0 if they are one machine's queue"]
    rule_gap: Annotated[int, "(Its shortlist value - row 0's) / 2 mean operation times"]
    time: Annotated[int, "Its planned time on this machine / the mean operation time, on a log scale"]
    time_lost: Annotated[int, "4 x (its planned time on this machine - that on its fastest) / the mean operation time"]
    is_last: Annotated[int, "1 if it is its job's last operation"]
    next_time: Annotated[int, "(The planned time of its job's next operation / the mean operation time - 1) / 2"]
    next_queue: Annotated[int, "The backlog of its job's next machine / the mean operation time, on a log scale"]
    next_starves: Annotated[int, "(Its planned time - the backlog of its job's next machine) / the mean operation time"]
    next_inflow: Annotated[int, "The work that running jobs bring to its job's next machine / the mean operation time"]
    next_down: Annotated[int, "1 if its job's next machine is down"]
    work_left: Annotated[int, "Its job's planned work from this operation on / the mean operation time, on a log scale"]
    queues_ahead: Annotated[int, "All backlogs of its job's later machines / the mean operation time, on a log scale"]
    slack: Annotated[int, "(The time until its job is due - the job's work left) / 6 mean operation times"]
    slack_ratio: Annotated[int, "(Its job's slack - 0.3 x the backlogs ahead) / (its work left + one mean time)"]
    weight: Annotated[int, "Its job's weight / the mean weight of the jobs that have arrived, on a log scale"]
    age: Annotated[int, "The time since its job's release / 30 mean operation times"]
    queue: Annotated[int, "The backlog of this machine / the mean operation time, on a log scale"]
    inflow: Annotated[int, "The work that running jobs bring next to this machine / the mean operation time"]
    is_down: Annotated[int, "1 if this machine is down"]
    crowding: Annotated[int, "The number of jobs in the shop / the number of machines, on a log scale"]
    utilisation: Annotated[int, "4 x the share of the machines' time so far in which they worked - 3"]


COLUMN = numbered(Columns)

# These were set by hand. They are part of Dispatch-v0, so a change needs a new id.
_LOG_RANGE = 3  # a ratio of e to this power, either way, fills a feature's range
_WAITED_FOR = 0.3  # the share of the backlogs ahead that a job is expected to wait for


@describe.implement
def describe_decisions(state: DynamicDispatch, table: Floats2) -> None:
    floor = state.floor
    if floor.decision == OVER:
        return
    per_time = 1 / mean_time(floor)
    _find_inflows(state)
    crowding, used = _logged(floor.present_count / len(floor.running) / 3), 4 * utilisation(floor) - 3
    for row in range(state.count):
        table[row, COLUMN.is_routing] = floor.decision == ROUTING
        table[row, COLUMN.rule_gap] = squash((state.keys[row] - state.keys[0]) * per_time / 2)
        table[row, COLUMN.crowding] = crowding
        table[row, COLUMN.utilisation] = used
        _describe_machine(state, table, row, per_time)
        _describe_next_operation(state, table, row, per_time)
        _describe_job(state, table, row, per_time)
    if state.version:
        describe_more(state, table, per_time)


@inlined
def _logged(ratio: float) -> float:
    return math.log(ratio) / _LOG_RANGE


@inlined
def _find_inflows(state: DynamicDispatch) -> None:
    floor, tables = state.floor, state.floor.tables
    fill(state.inflow, 0.0)
    for job in floor.running:
        if job != NOBODY and floor.operation[job] + 1 < tables.first_operation[job + 1]:
            option = likely_option(floor, floor.operation[job] + 1)
            state.inflow[tables.machine[option]] += tables.time[option]


@inlined
def _describe_machine(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, option = state.floor, state.floor.tables, state.picks[row, 1]
    machine, time = tables.machine[option], tables.time[option]
    least = tables.least_time[floor.operation[state.picks[row, 0]]]
    table[row, COLUMN.time] = _logged(1.4 * time * per_time + 0.01)
    table[row, COLUMN.time_lost] = squash(4 * (time - least) * per_time)
    table[row, COLUMN.queue] = _logged((backlog(floor, machine) * per_time + 0.5) / 5)
    table[row, COLUMN.inflow] = squash(state.inflow[machine] * per_time)
    table[row, COLUMN.is_down] = floor.is_down[machine]


@inlined
def _describe_next_operation(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, job = state.floor, state.floor.tables, state.picks[row, 0]
    following = floor.operation[job] + 1
    is_last = following == tables.first_operation[job + 1]
    time = queue = starves = inflow = down = 0.0
    if not is_last:
        option = likely_option(floor, following)
        machine, time = tables.machine[option], tables.time[option]
        queue, inflow, down = backlog(floor, machine), state.inflow[machine], 1.0 * floor.is_down[machine]
        starves = tables.time[state.picks[row, 1]] - queue
    table[row, COLUMN.is_last] = is_last
    table[row, COLUMN.next_time] = (time * per_time - 1) / 2
    table[row, COLUMN.next_queue] = _logged((queue * per_time + 0.8) / 3)
    table[row, COLUMN.next_starves] = squash(starves * per_time)
    table[row, COLUMN.next_inflow] = squash(inflow * per_time)
    table[row, COLUMN.next_down] = down


@inlined
def _describe_job(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, job = state.floor, state.floor.tables, state.picks[row, 0]
    operation, ahead = floor.operation[job], 0.0
    for later in range(operation + 1, tables.first_operation[job + 1]):
        ahead += backlog(floor, tables.machine[likely_option(floor, later)]) * per_time
    work = (tables.time[state.picks[row, 1]] + tables.work_after[operation]) * per_time
    slack = (tables.due[job] - floor.now) * per_time - work
    table[row, COLUMN.work_left] = _logged(work / 3 + 0.01)
    table[row, COLUMN.queues_ahead] = _logged((ahead + 1) / 8)
    table[row, COLUMN.slack] = squash(slack / 6)
    table[row, COLUMN.slack_ratio] = squash((slack - _WAITED_FOR * ahead) / (work + 1))
    table[row, COLUMN.weight] = _logged((tables.weight[job] + 1e-9) / (floor.seen_weight / floor.seen_jobs + 1e-9))
    table[row, COLUMN.age] = squash((floor.now - tables.release[job]) * per_time / 30)
