"""Random job shops: the paper's steelmaking design, and general shops of varied flexibility."""

from typing import Annotated, Any, Literal

import numpy as np

from ..contract import Sizes
from ..parameters import Between, Count, Factories, Rate
from .instance import JobShopInstance, require_size

_DAY = 1440  # minutes
_JOBS_PER_MACHINE = 33  # with some 35 minutes each, a bottleneck stage then works most of the day


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    design: Literal["steelmaking", "general"] = "steelmaking",
    jobs: Count,
    stages: Count,
    factories: Factories,
    machines: Count | None = None,
    flexibility: Annotated[float, Between(1, 1000)] = 2.0,
    spread: Rate = 0.5,
    windows: bool = True,
) -> JobShopInstance:
    """`stages` is the number of operations in a job.

    Steelmaking: each stage of each factory has `machines` parallel machines, or one more. General: each
    factory has `machines` (by default as many as stages), an operation can use `flexibility` of them on
    average, and its times differ between them by up to the share `spread`.
    """
    if design == "steelmaking":
        least = machines or max(1, round(jobs / factories / _JOBS_PER_MACHINE))
        require_size(jobs * stages, jobs * stages * factories * (least + 1), factories)
        fields = _steelmaking(generator, jobs, stages, factories, least)
    else:
        require_size(jobs * stages, jobs * stages * factories * (machines or stages), factories)
        fields = _general(generator, jobs, stages, factories, machines or stages, flexibility, spread)
    if not windows:
        fields["due"] = np.tile([0.0, np.inf], (jobs, 1))
    return JobShopInstance(
        name=name,
        first_operation=np.arange(jobs + 1) * stages,
        release=np.zeros(jobs),
        earliness_weight=np.ones(jobs),
        tardiness_weight=np.ones(jobs),
        **fields,
    )


def _steelmaking(generator: np.random.Generator, jobs: int, stages: int, factories: int, least: int) -> dict[str, Any]:
    counts = least + generator.integers(2, size=(factories, stages))
    counts[np.arange(factories), generator.integers(stages, size=factories)] = least  # each has a bottleneck
    stage_of_machine = np.tile(np.arange(stages), factories).repeat(counts.ravel())
    option_machine = np.tile(stage_of_machine.argsort(kind="stable"), jobs)
    transfer = generator.integers(10, 16, (jobs, stages)).astype(np.float64)
    transfer[:, -1] = 0
    return {
        "factory_of_machine": np.arange(factories).repeat(counts.sum(axis=1)),
        "transfer": transfer.ravel(),
        "first_option": np.append(0, np.tile(counts.sum(axis=0), jobs).cumsum()),
        "option_machine": option_machine,
        "option_time": generator.integers(30, 41, len(option_machine)).astype(np.float64),
        "due": _DAY + generator.integers(_DAY // 2 + 1, size=(jobs, 1)) * np.array([-1.0, 1.0]),
    }


def _general(
    generator: np.random.Generator,
    jobs: int,
    stages: int,
    factories: int,
    machines: int,
    flexibility: float,
    spread: float,
) -> dict[str, Any]:
    """As in the classic job shop, a job's operations have their home machines in a random order."""
    operations = jobs * stages
    laps = -(-stages // machines)
    homes = generator.random((jobs, laps, machines)).argsort(axis=2).reshape(jobs, -1)[:, :stages].ravel()
    eligible = generator.random((operations, factories, machines)) < (flexibility - 1) / max(machines - 1, 1)
    eligible[np.arange(operations), :, homes] = True
    operation, option_machine = eligible.reshape(operations, -1).nonzero()
    typical = generator.integers(1, 100, operations)
    option_time = np.maximum(np.rint(typical[operation] * generator.uniform(1 - spread, 1 + spread, len(operation))), 1)
    work = typical.reshape(jobs, stages).sum(axis=1)
    horizon = max(work.max(), work.sum() / (factories * machines))
    middle = generator.uniform(work, 1.4 * horizon)
    return {
        "factory_of_machine": np.arange(factories).repeat(machines),
        "transfer": np.zeros(operations),
        "first_option": np.append(0, np.bincount(operation).cumsum()),
        "option_machine": option_machine,
        "option_time": option_time,
        "due": np.rint(middle[:, None] * (1 + generator.uniform(0, 0.15, (jobs, 1)) * [-1, 1])),
    }


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    """For training: mostly general shops, from the classic job shop to full flexibility, and some steelmaking."""
    if generator.random() < 0.15:
        return {"jobs": int(generator.integers(20, 51)), "stages": 5, "factories": 2}
    machines = int(generator.integers(4, 13))
    return {
        "design": "general",
        "jobs": int(generator.integers(6, 21)),
        "stages": machines if generator.random() < 0.6 else int(generator.integers(4, 13)),
        "machines": machines,
        "factories": int(generator.choice([1, 1, 1, 1, 2])),
        "flexibility": float(generator.choice([1, 1.2, 2, 2, 3, machines / 2])),
        "spread": float(generator.choice([0, 0, 0.3, 0.8])),
    }


SIZES: Sizes = {
    "tiny": lambda _: {"design": "general", "jobs": 4, "stages": 3, "factories": 2, "machines": 2, "flexibility": 1.5},
    "small": lambda _: {"jobs": 50, "stages": 5, "factories": 2},
    "medium": lambda _: {"jobs": 100, "stages": 10, "factories": 2},
    "large": lambda _: {"jobs": 200, "stages": 10, "factories": 2},
    "mixed": _mixed,
}
