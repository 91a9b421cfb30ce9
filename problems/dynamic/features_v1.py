"""What an agent also sees of each decision in Dispatch-v1: who is ahead of the job, and which machines will run dry."""

from typing import Annotated, NamedTuple

from ...kernels import Floats2, inlined, kernel
from ..dispatching import squash
from ..features import numbered
from .dispatch import DynamicDispatch
from .floor import NOBODY, SEQUENCING, Floor, time_left
from .prospects import Prospects, find_prospects, slack_each
from .rules import likely_option

FIRST_COLUMN = 22  # after `real` and the features of Dispatch-v0


class Columns(NamedTuple):
    """Times and work are in mean operation times, and every feature is then brought into [-1, 1] with its order kept.

    A machine's *load* is all the work that the jobs in the shop still have for it. Its *coming work* is the part that
    has not reached it yet, of which the nearer counts for more. Its *supply* is its backlog and the work that running
    jobs bring it next, less the time that it would stand idle before that. The features of a next or a second operation
    are 0 if the job has none.
    """

    in_queue: Annotated[int, "The time for which it has waited in this queue"]
    operations_left: Annotated[int, "The number of operations that its job has left, with this one"]
    plain_time: Annotated[int, "Its planned time on this machine, on a plain scale"]
    slack_each: Annotated[int, "Its job's slack for each operation that is left"]
    queue_length: Annotated[int, "The number of jobs in this machine's queue"]
    shorter: Annotated[int, "The time that this machine needs for its running operation and for shorter ones"]
    coming: Annotated[int, "This machine's coming work"]
    load: Annotated[int, "This machine's load / the machines' mean load"]
    next_length: Annotated[int, "The number of jobs in the queue of its job's next machine"]
    next_busy: Annotated[int, "The time that the running operation there has left - its own planned time"]
    next_shorter: Annotated[int, "The same, plus the operations in that queue that are shorter than its job's next"]
    next_urgent: Annotated[int, "The same, but with those that have less slack for each operation"]
    next_supply: Annotated[int, "The supply of its job's next machine - its own planned time"]
    next_coming: Annotated[int, "The coming work of its job's next machine"]
    next_load: Annotated[int, "The load of its job's next machine / the mean load"]
    second_time: Annotated[int, "The planned time of its job's operation after the next"]
    second_supply: Annotated[int, "The supply of that operation's machine - the planned times until it is ready"]
    second_load: Annotated[int, "The load of that machine / the mean load"]
    waits_ahead: Annotated[int, "Over its job's later operations, the time x the machine's supply and coming work"]
    feeding: Annotated[int, "The work that its job will soon bring to machines that have little"]
    bottleneck: Annotated[int, "The highest load among its job's later machines / the mean load"]
    spare: Annotated[int, "Its job's slack / (1 + its waits ahead)"]
    mean_load: Annotated[int, "The machines' mean load"]
    pressure: Annotated[
        int, "The share of the jobs that wait, with less `slack_each` than there are jobs for a machine"
    ]


COLUMN = numbered(Columns, FIRST_COLUMN)

# The scales below were set by hand. They are part of Dispatch-v1, so a change needs a new id.


@kernel
def describe_more(state: DynamicDispatch, table: Floats2, per_time: float) -> None:
    prospects = state.prospects
    find_prospects(state.floor, prospects, per_time)
    for row in range(state.count):
        table[row, COLUMN.mean_load] = _centred(prospects.mean_load / 10)
        table[row, COLUMN.pressure] = 2 * prospects.pressure - 1
        _describe_here(state, table, row, per_time)
        _describe_next(state, table, row, per_time)
        _describe_route(state, table, row, per_time)


@inlined
def _centred(ratio: float) -> float:
    """From -1 at 0, through 0 at 1, towards 1."""
    return (ratio - 1) / (ratio + 1)


@inlined
def _against_mean(prospects: Prospects, load: float) -> float:
    return _centred(load / (prospects.mean_load + 1e-9))


@inlined
def _work_before(floor: Floor, machine: int, time: float, slack: float) -> tuple[float, float]:
    """In its queue: that of the operations shorter than `time`, and of those with less `slack` for each operation."""
    shorter = urgent = 0.0
    job = floor.first[machine]
    while job != NOBODY:
        own = floor.tables.time[floor.option[floor.operation[job]]]
        shorter += own * (own < time)
        urgent += own * (slack_each(floor, job) < slack)
        job = floor.behind[job]
    return shorter, urgent


@inlined
def _describe_here(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, prospects, job = state.floor, state.floor.tables, state.prospects, state.picks[row, 0]
    machine, time = tables.machine[state.picks[row, 1]], tables.time[state.picks[row, 1]]
    waited = floor.now - floor.joined[job] if floor.decision == SEQUENCING else 0.0
    shorter = _work_before(floor, machine, time, 0.0)[0]
    table[row, COLUMN.in_queue] = _centred(waited * per_time / 3)
    table[row, COLUMN.operations_left] = _centred((tables.first_operation[job + 1] - floor.operation[job]) / 3)
    table[row, COLUMN.plain_time] = (time * per_time - 1) / 1.5
    table[row, COLUMN.slack_each] = squash(slack_each(floor, job) * per_time / 2)
    table[row, COLUMN.queue_length] = _centred(floor.queue_length[machine] / 3)
    table[row, COLUMN.shorter] = _centred((time_left(floor, machine) + shorter) * per_time)
    table[row, COLUMN.coming] = _centred(prospects.coming[machine])
    table[row, COLUMN.load] = _against_mean(prospects, prospects.load[machine])


@inlined
def _describe_next(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, prospects, job = state.floor, state.floor.tables, state.prospects, state.picks[row, 0]
    if floor.operation[job] + 1 < tables.first_operation[job + 1]:
        time, option = tables.time[state.picks[row, 1]], likely_option(floor, floor.operation[job] + 1)
        machine = tables.machine[option]
        shorter, urgent = _work_before(floor, machine, tables.time[option], slack_each(floor, job))
        left = time_left(floor, machine) - time
        table[row, COLUMN.next_length] = _centred(floor.queue_length[machine] / 2)
        table[row, COLUMN.next_busy] = squash(2 * left * per_time)
        table[row, COLUMN.next_shorter] = squash((left + shorter) * per_time)
        table[row, COLUMN.next_urgent] = squash((left + urgent) * per_time / 2)
        table[row, COLUMN.next_supply] = squash((prospects.supply[machine] - time * per_time) / 2)
        table[row, COLUMN.next_coming] = _centred(prospects.coming[machine])
        table[row, COLUMN.next_load] = _against_mean(prospects, prospects.load[machine])


@inlined
def _describe_route(state: DynamicDispatch, table: Floats2, row: int, per_time: float) -> None:
    floor, tables, prospects, job = state.floor, state.floor.tables, state.prospects, state.picks[row, 0]
    operation, work = floor.operation[job], tables.time[state.picks[row, 1]] * per_time
    waits, feeding, nearness, bottleneck = 0.0, 0.0, 1.0, 0.0
    for later in range(operation + 1, tables.first_operation[job + 1]):
        option = likely_option(floor, later)
        machine, time = tables.machine[option], tables.time[option] * per_time
        if later == operation + 2:
            table[row, COLUMN.second_time] = (time - 1) / 2
            table[row, COLUMN.second_supply] = squash((prospects.supply[machine] - work) / 2)
            table[row, COLUMN.second_load] = _against_mean(prospects, prospects.load[machine])
        rivals = prospects.supply[machine] + prospects.coming[machine]
        waits += time * rivals / 2
        feeding += nearness * time / (1 + rivals)
        nearness /= 1 + (time + time * rivals / 2) / 4
        work, bottleneck = work + time, max(bottleneck, prospects.load[machine])
    table[row, COLUMN.waits_ahead] = _centred(waits / 6)
    table[row, COLUMN.feeding] = _centred(3 * feeding)
    table[row, COLUMN.bottleneck] = _against_mean(prospects, bottleneck)
    table[row, COLUMN.spare] = squash(2 * ((tables.due[job] - floor.now) * per_time - work) / (1 + waits))
