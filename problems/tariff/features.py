"""What an agent sees of each (operation, start) pair. docs/problems/tariff.md explains the columns."""

from ..dispatching import describe, squash
from ..jit import Floats2
from .dispatch import Plan, spare_time
from .simulator import NO_DEADLINE, paid_until, running_cost

FEATURES = (
    "rule_gap",
    "delay",
    "wait",
    "time",
    "power",
    "price",
    "price_after",
    "saving",
    "saving_forgone",
    "machine_idle",
    "work_left",
    "job_bound",
    "chain_bound",
    "machines",
    "deadline_room",
    "standby_share",
)


@describe.implement
def describe_decisions(plan: Plan, table: Floats2) -> None:
    network, soonest = plan.simulator, NO_DEADLINE
    for row in range(plan.count):
        soonest = min(soonest, plan.picks[row, 2])
    per_time, per_horizon = 1 / network.mean_time, 1 / (plan.horizon - soonest + network.mean_time)
    mean_power = 1e-9
    for row in range(plan.count):
        mean_power += abs(network.extra_power[plan.picks[row, 0]]) / plan.count
    per_cost = per_time / (mean_power * plan.price_spread)
    for row in range(plan.count):
        operation, start, earliest = plan.picks[row, 0], plan.picks[row, 1], plan.picks[row, 2]
        chain, time, cost = network.chain[operation], network.time[operation], running_cost(network, operation, start)
        machines = network.first_machine[chain + 1] - network.first_machine[chain]
        during = (paid_until(network, start + time) - paid_until(network, start)) / time
        after = (paid_until(network, start + 2 * time) - paid_until(network, start + time)) / time
        cheapest = max(plan.starts[network.job_of[operation], 3], earliest)
        cells = table[row]
        cells[1] = squash((plan.keys[row] - plan.keys[0]) * per_time)
        cells[2] = squash((earliest - soonest) * per_time)
        cells[3] = squash((start - earliest) * per_time / 2)
        cells[4] = squash(time * per_time)
        cells[5] = squash(network.extra_power[operation] / mean_power)
        cells[6] = squash((during - plan.mean_price) / plan.price_spread)
        cells[7] = squash((after - plan.mean_price) / plan.price_spread)
        cells[8] = squash((running_cost(network, operation, earliest) - cost) * per_cost)
        cells[9] = squash((cost - running_cost(network, operation, cheapest)) * per_cost)
        cells[10] = squash((start - plan.chain_free[chain]) * per_time)
        cells[11] = plan.work_left[operation] * per_horizon
        cells[12] = squash((start + plan.work_left[operation] - plan.horizon) * per_horizon)
        cells[13] = squash(
            (plan.chain_end[chain] + (start - plan.chain_free[chain]) / machines - plan.horizon) * per_horizon
        )
        cells[14] = 1 - 1 / machines
        cells[15] = squash(spare_time(plan, operation, start, earliest) * per_horizon)
        cells[16] = squash(network.standby_power / len(plan.free) / mean_power * 4)
