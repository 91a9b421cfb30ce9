"""What an agent sees of each option of a ready operation."""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ...kernels import Floats2, Index, inlined
from ...kernels.arrays import flat
from ..dispatching import describe
from ..features import numbered
from .instance import NO_WORKER
from .placement import gap
from .simulator import ENERGY, TARDINESS, TARDY_JOBS, working_energy
from .state import GeneralDispatch
from .tables import least_time


class Columns(NamedTuple):
    """Each is then squashed into (-1, 1). A bound is the soonest that a job, a machine or a worker could be done.

    A typical time is the instance's mean least time plus half its mean setup. The time left runs from the soonest start
    to the highest bound, plus a typical time. A typical gap is sqrt(typical time * time left / 2). The tail is the
    longest chain of operations after this one, and the next operation is the first of that chain. A rival is a row of
    another operation that wants the machine or the worker before this one would be done. A feature of a part that the
    shop lacks is 0, and so are those of due dates and energy if their objectives have no weight.
    """

    rule_gap: Annotated[int, "2 x (the row's key in the shortlist - row 0's key) / a typical time"]
    delay: Annotated[int, "2 x (the operation's start - the soonest start of any) / a typical time"]
    time: Annotated[int, "The option's processing time / a typical time - 1"]
    time_lost: Annotated[int, "3 x (the option's time - the operation's least) / a typical time"]
    elsewhere: Annotated[int, "2 x (the operation's end on its best other machine - its end here) / a typical time"]
    flexibility: Annotated[int, "The number of the operation's options on other machines / 2"]
    extra_cost: Annotated[int, "3 x (price x time here - by the operation's cheapest option) / a typical time"]
    job_wait: Annotated[int, "The time that the parts wait at the machine / a typical time"]
    tail: Annotated[int, "3 x the tail / the time left - 1"]
    work_left: Annotated[int, "3 x the least time of all the job's operations that are left / the time left - 1"]
    operations_left: Annotated[int, "The number of the job's other operations that are left / 4"]
    job_bound: Annotated[int, "(The operation's end + the tail - the highest bound) / a typical gap"]
    branch_slack: Annotated[int, "(The job's bound - the bound that this branch of it gives) / a typical time"]
    bottleneck_ahead: Annotated[int, "The later time, weighted to near and busy resources / a typical time"]
    late: Annotated[int, "(The operation's end - the last end that makes no job late) / a typical gap"]
    weight: Annotated[int, "The job's weight / the mean weight - 1"]
    machine_idle: Annotated[int, "2 x the time that the machine waits, apart from the setup / a typical time"]
    machine_bound: Annotated[int, "(The machine's bound with this choice - the highest bound) / a typical gap"]
    machine_backlog: Annotated[int, "3 x the other work that the machine still expects / the time left - 1.5"]
    machine_queue: Annotated[int, "The work that the machine expects of other ready operations / a typical time"]
    machine_price: Annotated[int, "3 x (the machine's price - 1), at prices up to 1 that level the loads"]
    relief: Annotated[int, "(The least bound of another machine with the operation - this machine's) / a typical time"]
    setup: Annotated[int, "3 x the setup / a typical time"]
    setup_saved: Annotated[int, "3 x (the machine's mean changeover to this family - this one) / a typical time"]
    onward_setup: Annotated[int, "3 x the least changeover from it to another row of the machine / a typical time"]
    same_family: Annotated[int, "The number of the machine's other rows that would then need no changeover"]
    pause: Annotated[int, "2 x the time for which the operation pauses while its machine is closed / a typical time"]
    closing: Annotated[int, "A typical time / the time from the operation's end until its machine closes"]
    travel: Annotated[int, "3 x (the parts' arrival here - their soonest at any of its machines) / a typical time"]
    has_worker: Annotated[int, "1 if the option has a worker"]
    worker_idle: Annotated[int, "2 x the time that the worker waits / a typical time"]
    worker_load: Annotated[int, "(The worker's bound with this choice - the soonest start) / the time left"]
    energy: Annotated[int, "3 x (the option's energy - the operation's least) / that of a mean operation"]
    next_time: Annotated[int, "The least time of the next operation / a typical time"]
    next_wait: Annotated[int, "The next operation's wait for a machine, negative if one is idle / a typical time"]
    next_queue: Annotated[int, "`next_wait` + the work queuing for the next operation's machine / a typical time"]
    next_bound: Annotated[int, "(The bound of the next operation's machine - the highest bound) / a typical gap"]
    next_travel: Annotated[int, "3 x the lag and the transport to that machine / a typical time"]
    next_needs: Annotated[int, "The number of the next operation's other predecessors that are not placed"]
    rivals: Annotated[int, "The number of rivals / 2"]
    rival_delay: Annotated[int, "The total delay that the operation causes its rivals / a typical time"]
    rival_bound: Annotated[int, "(The highest bound forced on a rival - the highest bound now) / a typical gap"]
    precedence: Annotated[int, "The most of (a rival's bound if second - its own bound if second) / a typical time"]
    crowding: Annotated[int, "The number of ready operations / (2 x the number of machines)"]
    job_tightness: Annotated[int, "2 x (the jobs' mean bound - the highest bound) / the time left"]
    machine_tightness: Annotated[int, "3 x (the machines' mean bound - the highest bound) / the time left"]
    time_left: Annotated[int, "The time left / 10 typical times"]
    setup_share: Annotated[int, "2 x the instance's mean setup / a typical time"]


COLUMN = numbered(Columns)
_FAR = 1e6  # in place of infinity, which cannot be squashed


class _Usual(NamedTuple):
    """What the features are measured against."""

    per_time: float  # 1 / a typical time
    per_left: float  # 1 / the time left
    per_gap: float  # 1 / a typical gap between two bounds, which drift apart like a random walk


class _Pick(NamedTuple):
    """A row of the shortlist. The numbers are unsigned, so that indexing need not test for a negative one."""

    row: int
    operation: Index
    option: Index
    machine: Index
    worker: int
    start: float
    end: float


@describe.implement
def describe_decisions(state: GeneralDispatch, table: Floats2) -> None:
    """Each value is first a plain ratio. All are squashed at the end, in a loop that compiles to vector code."""
    tables = state.simulator.tables
    typical = (tables.mean_time + tables.mean_setup / 2) * state.forecast.stretch
    per_left = 1 / (state.bound - state.soonest + typical)
    usual = _Usual(1 / typical, per_left, math.sqrt(2 * per_left / typical))
    for row in range(state.count):
        pick = _pick(state, row)
        _describe_operation(state, table, pick, usual)
        _describe_job(state, table, pick, usual)
        _describe_machine(state, table, pick, usual)
        _describe_parts(state, table, pick, usual)
        _describe_next_operation(state, table, pick, usual)
    for row in range(state.count):
        _describe_rivals(state, table, _pick(state, row), usual)
    _describe_shop(state, table, usual)
    cells = flat(table)
    for cell in range(state.count * table.shape[1]):
        cells[cell] /= np.float32(1) + abs(cells[cell])


@inlined
def _pick(state: GeneralDispatch, row: int) -> _Pick:
    tables, operation, option = state.simulator.tables, np.uint32(state.picks[row, 0]), np.uint32(state.picks[row, 1])
    machine, worker = tables.machine[option], tables.worker[option]
    return _Pick(row, operation, option, machine, worker, state.start[option], state.end[option])


@inlined
def _describe_operation(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    tables, forecast, row, per_time = state.simulator.tables, state.forecast, pick.row, usual.per_time
    elsewhere = other_bound = math.inf
    others, arrival, time = 0, state.arrival[pick.option], tables.time[pick.option]
    for option in range(tables.first_option[pick.operation], tables.first_option[pick.operation + 1]):
        if tables.machine[option] != pick.machine:
            others, elsewhere = others + 1, min(elsewhere, state.end[option])
            backlog = state.backlog[tables.machine[option]] - forecast.share[option]
            other_bound, arrival = min(other_bound, state.end[option] + backlog), min(arrival, state.arrival[option])
    state.elsewhere[row] = elsewhere
    bound = pick.end + state.backlog[pick.machine] - forecast.share[pick.option]
    table[row, COLUMN.rule_gap] = (state.keys[row] - state.keys[0]) * per_time * 2
    table[row, COLUMN.delay] = (pick.start - state.soonest) * per_time * 2
    table[row, COLUMN.time] = time * per_time - 1
    table[row, COLUMN.time_lost] = (time - least_time(tables, pick.operation)) * per_time * 3
    table[row, COLUMN.elsewhere] = min((elsewhere - pick.end) * per_time * 2, _FAR)
    table[row, COLUMN.flexibility] = others / 2
    table[row, COLUMN.extra_cost] = forecast.extra_cost[pick.option] * per_time * 3
    table[row, COLUMN.relief] = min((other_bound - bound) * per_time, _FAR)
    table[row, COLUMN.travel] = (state.arrival[pick.option] - arrival) * per_time * 3


@inlined
def _describe_job(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    tables, forecast, row, operation = state.simulator.tables, state.forecast, pick.row, pick.operation
    job, branch = tables.job_of[operation], state.soonest_end[operation] + forecast.job_tail[operation]
    table[row, COLUMN.job_wait] = (pick.start - state.arrival[pick.option]) * usual.per_time
    table[row, COLUMN.tail] = 3 * forecast.tail[operation] * usual.per_left - 1
    table[row, COLUMN.work_left] = 3 * state.work_left[job] * usual.per_left - 1
    table[row, COLUMN.operations_left] = (state.steps_left[job] - 1) / 4
    table[row, COLUMN.job_bound] = (pick.end + forecast.tail[operation] - state.bound) * usual.per_gap
    table[row, COLUMN.branch_slack] = (state.job_bound[job] - branch) * usual.per_time
    table[row, COLUMN.bottleneck_ahead] = forecast.bottleneck_ahead[operation] * usual.per_time
    if forecast.deadline[operation] < math.inf and state.weights[TARDINESS] + state.weights[TARDY_JOBS] > 0:
        table[row, COLUMN.late] = (pick.end - forecast.deadline[operation]) * usual.per_gap
        table[row, COLUMN.weight] = tables.weight[job] / forecast.mean_weight - 1


@inlined
def _describe_machine(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    row, machine, share = pick.row, pick.machine, state.forecast.share[pick.option]
    idle = pick.start - state.simulator.now.free[machine] - state.setup[pick.option]
    backlog = state.backlog[machine] - share - state.forecast.setup_share[pick.option]
    table[row, COLUMN.machine_idle] = idle * usual.per_time * 2
    table[row, COLUMN.machine_bound] = (pick.end + backlog - state.bound) * usual.per_gap
    table[row, COLUMN.machine_backlog] = 3 * backlog * usual.per_left - 1.5
    table[row, COLUMN.machine_queue] = (state.queue[machine] - share) * usual.per_time
    table[row, COLUMN.machine_price] = 3 * (state.forecast.price[machine] - 1)


@inlined
def _describe_parts(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    shop, tables, row, per_time = state.simulator, state.simulator.tables, pick.row, usual.per_time
    setup, worker = state.setup[pick.option], np.uint32(pick.worker)
    usual_setup = tables.setup[pick.operation] + tables.usual_changeover[pick.machine, tables.family[pick.operation]]
    table[row, COLUMN.setup] = setup * per_time * 3
    table[row, COLUMN.setup_saved] = (usual_setup - setup) * per_time * 3
    table[row, COLUMN.pause] = (pick.end - pick.start - tables.time[pick.option]) * per_time * 2
    table[row, COLUMN.closing] = 1 / max((state.closes[pick.option] - pick.end) * per_time, 1 / _FAR)
    if pick.worker != NO_WORKER:
        bound = pick.end + state.backlog[worker] - state.forecast.share[pick.option]
        table[row, COLUMN.has_worker] = 1
        table[row, COLUMN.worker_idle] = (pick.start - shop.now.free[worker]) * per_time * 2
        table[row, COLUMN.worker_load] = (bound - state.soonest) * usual.per_left
    if state.weights[ENERGY] > 0:
        extra = working_energy(tables, pick.option) - state.forecast.least_energy[pick.operation]
        table[row, COLUMN.energy] = 3 * extra * state.operations / shop.scales[ENERGY]


@inlined
def _describe_next_operation(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    """It is taken to go to the machine that would finish it first."""
    tables, free, row = state.simulator.tables, state.simulator.now.free, pick.row
    if state.forecast.next_operation[pick.operation] < 0:
        return
    later = np.uint32(state.forecast.next_operation[pick.operation])
    onward, travel, least = pick.machine, 0.0, math.inf
    for option in range(tables.first_option[later], tables.first_option[later + 1]):
        machine = tables.machine[option]
        way = gap(tables, pick.operation, pick.machine, machine)
        done = max(free[machine], pick.end + way) + tables.time[option] + 1e-3 * free[machine]
        onward, travel, least = (machine, way, done) if done < least else (onward, travel, least)
    wait = free[onward] - pick.end - travel
    table[row, COLUMN.next_time] = least_time(tables, later) * usual.per_time
    table[row, COLUMN.next_wait] = wait * usual.per_time
    table[row, COLUMN.next_queue] = (wait + state.queue[onward]) * usual.per_time
    table[row, COLUMN.next_bound] = (free[onward] + state.backlog[onward] - state.bound) * usual.per_gap
    table[row, COLUMN.next_travel] = travel * usual.per_time * 3
    table[row, COLUMN.next_needs] = state.needs[later] - 1


@inlined
def _describe_rivals(state: GeneralDispatch, table: Floats2, pick: _Pick, usual: _Usual) -> None:
    """A rival that would be delayed goes elsewhere if that is quicker."""
    tables, tail, row = state.simulator.tables, state.forecast.tail, pick.row
    family, count, kin, delay = tables.family[pick.operation], 0, 0, 0.0
    bound, precedence, onward = -math.inf, -math.inf, math.inf
    for other_row in range(state.count):
        other = _pick(state, other_row)
        shares_machine = other.machine == pick.machine
        shares_worker = other.worker == pick.worker and pick.worker != NO_WORKER
        if not (shares_machine or shares_worker) or other.operation == pick.operation:
            continue
        there = back = 0.0
        if shares_machine:
            there = tables.changeover[pick.machine, family, tables.family[other.operation]]
            back = tables.changeover[pick.machine, tables.family[other.operation], family]
            onward, kin = min(onward, there), kin + (there == 0)
        if other.start < pick.end + there:
            behind = min(pick.end + there + other.end - other.start, state.elsewhere[other_row])
            own = min(max(other.end + back, pick.start) + pick.end - pick.start, state.elsewhere[row])
            count, delay = count + 1, delay + behind - min(other.end, state.elsewhere[other_row])
            bound = max(bound, behind + tail[other.operation])
            precedence = max(precedence, behind + tail[other.operation] - own - tail[pick.operation])
    table[row, COLUMN.rivals] = count / 2
    table[row, COLUMN.rival_delay] = delay * usual.per_time
    table[row, COLUMN.rival_bound] = max((bound - state.bound) * usual.per_gap, -_FAR)
    table[row, COLUMN.precedence] = precedence * usual.per_time if count else 0.0
    if tables.changeover.shape[2] > 1:
        table[row, COLUMN.onward_setup] = onward * usual.per_time * 3 if onward < math.inf else 0.0
        table[row, COLUMN.same_family] = kin


@inlined
def _describe_shop(state: GeneralDispatch, table: Floats2, usual: _Usual) -> None:
    tables = state.simulator.tables
    for row in range(state.count):
        table[row, COLUMN.crowding] = (state.operations - state.first_ready) / tables.machines / 2
        table[row, COLUMN.job_tightness] = 2 * (state.mean_job_bound - state.bound) * usual.per_left
        table[row, COLUMN.machine_tightness] = 3 * (state.mean_machine_bound - state.bound) * usual.per_left
        table[row, COLUMN.time_left] = 0.1 * usual.per_time / usual.per_left
        table[row, COLUMN.setup_share] = 2 * tables.mean_setup * usual.per_time
