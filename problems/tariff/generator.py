"""Random chains and jobs under the paper's tariff."""

import heapq
from typing import Annotated, Any

import numpy as np

from ..contract import Sizes
from ..errors import InputError
from ..instance import MAX_OPERATIONS
from ..parameters import Between, Count
from .instance import MAX_MACHINES, PAPER_PRICES, TariffInstance, require_size


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    chains: Annotated[int, Between(1, 1000)],
    jobs: Count,
    operations: Count,
    machines: Annotated[int, Between(1, MAX_MACHINES - 1)] | None = None,
    slack: Annotated[float, Between(1, 100)] = 2.0,
    varied_prices: bool = False,
) -> TariffInstance:
    """Operations take U[2, 4] hours on random chains. A chain has `machines`, or one more, of U[5, 12] kW.

    By default that is one for every 15 jobs. The deadline is `slack` times the makespan of a simple schedule.
    With `varied_prices`, the tariff starts at a random hour and is roughened, down to some negative prices.
    """
    count = jobs * operations
    if count > MAX_OPERATIONS:
        raise InputError(f"jobs x operations is {count}; the limit is {MAX_OPERATIONS}")
    counts = (machines or -(-jobs // 15)) + generator.integers(2, size=chains)
    power = generator.integers(5, 13, chains).astype(np.float64)
    # Each chain gets work in proportion to its machines. With one bottleneck, the makespan would be trivial.
    chain = counts.cumsum().searchsorted(generator.permutation(count) * counts.sum() // count, side="right")
    time = generator.integers(2, 5, count)
    prices = np.array(PAPER_PRICES)
    if varied_prices:
        prices = (np.roll(prices, generator.integers(24)) + generator.normal(0, generator.uniform(0, 0.3), 24)).round(4)
    instance = TariffInstance(
        name=name,
        slot_hours=1.0,
        prices=prices,
        deadline=round(slack * _simple_makespan(counts.tolist(), chain.reshape(jobs, -1), time.reshape(jobs, -1))),
        machines=counts,
        chain_power=power,
        standby_power=np.ones(chains),
        first_operation=np.arange(jobs + 1) * operations,
        chain=chain,
        time=time,
        power=power[chain],
    )
    return require_size(instance)


def _simple_makespan(machines: list[int], chain: np.ndarray, time: np.ndarray) -> int:
    """All first operations, then all second ones, and so on, each on the machine that is free first."""
    free, ready = [[0] * count for count in machines], [0] * len(chain)
    for chains, times in zip(chain.T.tolist(), time.T.tolist(), strict=True):
        for job, (own, length) in enumerate(zip(chains, times, strict=True)):
            ready[job] = max(ready[job], free[own][0]) + length
            heapq.heapreplace(free[own], ready[job])
    return max(ready)


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    chains, jobs, operations = generator.integers([3, 4, 3], [6, 31, 8]).tolist()
    slack, varied = generator.uniform(1.2, 2.5), bool(generator.random() < 0.5)
    return {"chains": chains, "jobs": jobs, "operations": operations, "slack": slack, "varied_prices": varied}


SIZES: Sizes = {
    "tiny": lambda _: {"chains": 2, "jobs": 3, "operations": 3},
    "small": lambda _: {"chains": 3, "jobs": 4, "operations": 3},
    "medium": lambda _: {"chains": 5, "jobs": 50, "operations": 5},
    "large": lambda _: {"chains": 5, "jobs": 100, "operations": 9},
    "mixed": _mixed,
}
