"""Random scenarios, to the design of Holthaus and Rajendran (1997)."""

from typing import Annotated, Any

import numpy as np

from ...tools.errors import InputError
from ...tools.limits import MAX_NUMBER
from ...tools.parameters import Between, Count
from ..contract import Sizes
from .disturbances import DIGITS, Downtime, Noise, with_breakdowns, with_noise
from .instance import MAX_MACHINES, Scenario, require_size

Jobs = Annotated[int, Between(0, 1_000_000)]
_TIMES = (1, 49)
_ALLOWANCE = (2, 6)  # the time until a job is due, over its work
_MOST_DRAWS = 10**8


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    jobs: Count,
    warm_up: Jobs = 0,
    cool_down: Jobs = 0,
    waiting: Jobs = 0,
    machines: Annotated[int, Between(1, MAX_MACHINES)] = 10,
    least_operations: Count = 2,
    most_operations: Count = 10,
    utilisation: Annotated[float, Between(0.01, 100)] = 0.85,
    flexibility: Count = 1,
    spread: Annotated[float, Between(0, 100)] = 0.0,
    heaviest: Count = 1,
    downtime: Downtime = 0.0,
    noise: Noise = 0.0,
) -> Scenario:
    """`jobs` are measured. Noise and breakdowns are drawn last, so a seed has the same jobs without them."""
    total, most = warm_up + jobs + cool_down, min(most_operations, machines)
    least = min(least_operations, machines)
    _require_sense(total, machines, least, most, flexibility)
    steps = generator.integers(least, most + 1, total)
    first_operation = np.append(0, steps.cumsum())
    routes = generator.random((total, machines)).argsort(axis=1)[np.arange(machines) < steps[:, None]]
    times = generator.integers(_TIMES[0], _TIMES[1] + 1, len(routes)).astype(np.float64)
    gap = (least + most) / 2 * sum(_TIMES) / 2 / (machines * utilisation)
    release = (generator.exponential(gap, total) * (np.arange(total) >= waiting)).cumsum().round(DIGITS)
    due = release + generator.uniform(*_ALLOWANCE, total) * np.add.reduceat(times, first_operation[:-1])
    if due.max() > MAX_NUMBER:
        raise InputError(f"the last jobs would be due after {MAX_NUMBER:,}; raise the utilisation")
    weight = generator.integers(1, heaviest + 1, total).astype(np.float64)
    option_machine, option_time = _options(generator, routes, times, machines, flexibility, spread)
    instance = Scenario(
        name,
        machines,
        warm_up,
        jobs,
        release=release,
        due=due.round(DIGITS),
        weight=weight,
        first_operation=first_operation,
        factor=np.ones(len(routes)),
        first_option=flexibility * np.arange(len(routes) + 1),
        option_machine=option_machine,
        option_time=option_time,
        breakdowns=np.zeros((0, 3)),
    )
    for_noise, for_breakdowns = generator.integers(2**63, size=2)
    if noise:
        instance = with_noise(instance, np.random.default_rng(for_noise), noise)
    return with_breakdowns(instance, np.random.default_rng(for_breakdowns), downtime) if downtime else instance


def _require_sense(jobs: int, machines: int, least: int, most: int, flexibility: int) -> None:
    if least > most:
        raise InputError(f"least_operations: must be at most most_operations, which is {most}")
    if flexibility > machines:
        raise InputError(f"flexibility: must be at most the number of machines, which is {machines}")
    require_size(jobs * (least + most) / 2, jobs * (least + most) / 2 * flexibility)
    if jobs * machines * (most if flexibility > 1 else 1) > _MOST_DRAWS:
        raise InputError(f"{jobs:,} jobs on {machines:,} machines are too many to generate")


def _options(
    generator: np.random.Generator, routes: np.ndarray, times: np.ndarray, machines: int, count: int, spread: float
) -> tuple[np.ndarray, np.ndarray]:
    """[option] Each operation's own machine, and others that take up to 1 + `spread` times as long."""
    if count == 1:
        return routes, times
    offsets = 1 + generator.random((len(routes), machines - 1)).argsort(axis=1)[:, : count - 1]
    longer = (times[:, None] * (1 + spread * generator.random(offsets.shape))).round()
    others = (routes[:, None] + offsets) % machines
    return np.column_stack([routes, others]).ravel(), np.column_stack([times, longer]).ravel()


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    """Each of flexibility, breakdowns and noise is in a quarter of these."""
    machines, flexible = int(generator.choice([5, 10, 10, 10, 20, 30])), generator.random() < 0.25
    downtime = generator.uniform(0, 0.1) * (generator.random() < 0.25)
    return {
        "jobs": 50 * machines,
        "machines": machines,
        "utilisation": generator.uniform(0.8, 0.98) * (1 - downtime),
        "flexibility": int(generator.integers(2, 5)) if flexible else 1,
        "spread": float(generator.choice([0, 0.5])),
        "heaviest": int(generator.choice([1, 1, 1, 1, 1, 1, 4])),
        "downtime": downtime,
        "noise": generator.uniform(0, 0.5) * (generator.random() < 0.25),
    }


SIZES: Sizes = {
    "tiny": lambda _: {"jobs": 8, "machines": 3, "utilisation": 3.0, "flexibility": 2, "downtime": 0.1, "noise": 0.2},
    "small": lambda _: {"jobs": 200, "warm_up": 50, "cool_down": 50},
    "medium": lambda _: {"jobs": 2000, "warm_up": 500, "cool_down": 500},
    "large": lambda _: {"jobs": 6000, "warm_up": 1500, "cool_down": 1500, "machines": 30},
    "mixed": _mixed,
}
