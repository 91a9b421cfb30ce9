"""What an agent sees of each (operation, start) pair."""

from typing import Annotated, NamedTuple

from ...kernels import Floats2, inlined
from ..dispatching import describe, squash
from ..features import numbered
from .dispatch import CHEAPEST_START, TariffDispatch, spare_time
from .simulator import NO_DEADLINE, machines_in, paid_until, running_cost


class Columns(NamedTuple):
    """All but `work_left` and `machines` are then squashed into (-1, 1).

    The time left runs from the rows' soonest start to the makespan's bound, plus the mean operation time.
    """

    rule_gap: Annotated[int, "(Its shortlist value - row 0's) / the mean operation time"]
    delay: Annotated[int, "(Its earliest start - the soonest of any row) / the mean operation time"]
    wait: Annotated[int, "(Its start - its earliest start) / 2 mean operation times"]
    time: Annotated[int, "Its processing time / the mean operation time"]
    power: Annotated[int, "Its power above standby / the rows' mean power above standby"]
    price: Annotated[int, "(The average price while it runs - the mean price) / the prices' standard deviation"]
    price_after: Annotated[int, "(The price for as long again after it - the mean) / the prices' standard deviation"]
    saving: Annotated[int, "(Its earliest start's cost - its cost) / (mean time x mean power x price deviation)"]
    saving_forgone: Annotated[int, "(Its cost - its cheapest start's) / (mean time x mean power x price deviation)"]
    machine_idle: Annotated[int, "(Its start - when its chain first has a free machine) / the mean operation time"]
    work_left: Annotated[int, "Its job's work from this operation on / the time left"]
    job_bound: Annotated[int, "(Its job's soonest end - the makespan's bound) / the time left"]
    chain_bound: Annotated[int, "(Its chain's soonest end - the makespan's bound) / the time left"]
    machines: Annotated[int, "1 - 1 / the number of machines in its chain"]
    deadline_room: Annotated[int, "The time to spare before the deadline / the time left"]
    standby_share: Annotated[int, "4 x a machine's mean standby power / the rows' mean power above standby"]


COLUMN = numbered(Columns)


@describe.implement
def describe_decisions(state: TariffDispatch, table: Floats2) -> None:
    shop, soonest, mean_power = state.simulator, NO_DEADLINE, 1e-9
    for row in range(state.count):
        soonest = min(soonest, state.picks[row, 2])
        mean_power += abs(shop.extra_power[state.picks[row, 0]]) / state.count
    for row in range(state.count):
        _describe_times(state, table, row, soonest)
        _describe_bounds(state, table, row, soonest)
        _describe_costs(state, table, row, mean_power)


@inlined
def _describe_times(state: TariffDispatch, table: Floats2, row: int, soonest: int) -> None:
    shop, per_time = state.simulator, 1 / state.simulator.mean_time
    operation, start, earliest = state.picks[row, 0], state.picks[row, 1], state.picks[row, 2]
    table[row, COLUMN.rule_gap] = squash((state.keys[row] - state.keys[0]) * per_time)
    table[row, COLUMN.delay] = squash((earliest - soonest) * per_time)
    table[row, COLUMN.wait] = squash((start - earliest) * per_time / 2)
    table[row, COLUMN.time] = squash(shop.time[operation] * per_time)
    table[row, COLUMN.machine_idle] = squash((start - state.chain_free[shop.chain[operation]]) * per_time)


@inlined
def _describe_bounds(state: TariffDispatch, table: Floats2, row: int, soonest: int) -> None:
    shop = state.simulator
    operation, start, earliest = state.picks[row, 0], state.picks[row, 1], state.picks[row, 2]
    chain, per_horizon = shop.chain[operation], 1 / (state.horizon - soonest + shop.mean_time)
    machines = machines_in(shop, chain)
    chain_end = state.chain_end[chain] + (start - state.chain_free[chain]) / machines
    table[row, COLUMN.work_left] = state.work_left[operation] * per_horizon
    table[row, COLUMN.job_bound] = squash((start + state.work_left[operation] - state.horizon) * per_horizon)
    table[row, COLUMN.chain_bound] = squash((chain_end - state.horizon) * per_horizon)
    table[row, COLUMN.machines] = 1 - 1 / machines
    table[row, COLUMN.deadline_room] = squash(spare_time(state, operation, start, earliest) * per_horizon)


@inlined
def _describe_costs(state: TariffDispatch, table: Floats2, row: int, mean_power: float) -> None:
    shop = state.simulator
    operation, start, earliest = state.picks[row, 0], state.picks[row, 1], state.picks[row, 2]
    time, cost = shop.time[operation], running_cost(shop, operation, start)
    per_cost = 1 / shop.mean_time / (mean_power * state.price_spread)
    during = (paid_until(shop, start + time) - paid_until(shop, start)) / time
    after = (paid_until(shop, start + 2 * time) - paid_until(shop, start + time)) / time
    cheapest = max(state.starts[shop.job_of[operation], CHEAPEST_START], earliest)
    table[row, COLUMN.power] = squash(shop.extra_power[operation] / mean_power)
    table[row, COLUMN.price] = squash((during - state.mean_price) / state.price_spread)
    table[row, COLUMN.price_after] = squash((after - state.mean_price) / state.price_spread)
    table[row, COLUMN.saving] = squash((running_cost(shop, operation, earliest) - cost) * per_cost)
    table[row, COLUMN.saving_forgone] = squash((cost - running_cost(shop, operation, cheapest)) * per_cost)
    table[row, COLUMN.standby_share] = squash(shop.standby_power / len(state.free) / mean_power * 4)
