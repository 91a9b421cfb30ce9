"""Random job shops: the paper's steelmaking design, and general shops of varied flexibility."""

from typing import Annotated, Any, Literal

import numpy as np

from ...tools.parameters import Between, Count, Factories, Rate
from ..contract import Sizes
from .instance import JobShopInstance, require_size

Shape = tuple[int, int, int, int]  # jobs, stages, factories, machines
Options = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]  # each one's operation, machine, time; typical times

_DAY = 1440  # minutes
_JOBS_PER_MACHINE = 33  # with some 35 minutes each, a bottleneck stage then works most of the day


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    design: Literal["steelmaking", "general", "unrelated"] = "steelmaking",
    jobs: Count,
    stages: Count,
    factories: Factories,
    machines: Count | None = None,
    flexibility: Annotated[float, Between(1, 1000)] = 2.0,
    spread: Rate = 0.5,
    skew: Annotated[float, Between(0, 10)] = 0.5,
    longest: Count = 99,
    zones: Count = 1,
    windows: bool = True,
) -> JobShopInstance:
    """`stages` is the number of operations in a job.

    Steelmaking: each stage of each factory has `machines` parallel machines, or one more. General: each
    factory has `machines` (by default as many as stages), an operation can use `flexibility` of them on
    average, and its times differ between them by up to the share `spread`. The machines lie in `zones`,
    which every job passes in the same order. Unrelated: as general, but each
    time is drawn on its own, and `skew` makes some machines eligible far more often than others.
    """
    if design == "steelmaking":
        least = machines or max(1, round(jobs / factories / _JOBS_PER_MACHINE))
        require_size(jobs * stages, jobs * stages * factories * (least + 1), factories)
        fields = _steelmaking(generator, jobs, stages, factories, least)
    else:
        require_size(jobs * stages, jobs * stages * factories * (machines or stages), factories)
        shape = (jobs, stages, factories, machines or stages)
        if design == "general":
            fields = _shop(generator, shape, *_general(generator, shape, flexibility, spread, longest, zones))
        else:
            fields = _shop(generator, shape, *_unrelated(generator, shape, flexibility, skew, longest))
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
    generator: np.random.Generator, shape: Shape, flexibility: float, spread: float, longest: int, zones: int
) -> Options:
    """As in the classic job shop, a job's operations have their home machines in a random order, zone by zone."""
    jobs, stages, factories, machines = shape
    operations = jobs * stages
    laps = -(-stages // machines)
    keys = generator.random((jobs, laps, machines)) + (np.arange(machines) + 0.5) * zones // machines
    homes = keys.argsort(axis=2).reshape(jobs, -1)[:, :stages].ravel()
    eligible = generator.random((operations, factories, machines)) < (flexibility - 1) / max(machines - 1, 1)
    eligible[np.arange(operations), :, homes] = True
    operation, option_machine = eligible.reshape(operations, -1).nonzero()
    typical = generator.integers(1, longest + 1, operations)
    option_time = np.maximum(np.rint(typical[operation] * generator.uniform(1 - spread, 1 + spread, len(operation))), 1)
    return operation, option_machine, option_time, typical


def _unrelated(generator: np.random.Generator, shape: Shape, flexibility: float, skew: float, longest: int) -> Options:
    jobs, stages, factories, machines = shape
    # The machines with the highest of these keys are a draw without replacement, weighted by popularity.
    popularity = generator.normal(0, skew, (factories, machines))
    keys = popularity + generator.gumbel(size=(jobs * stages, factories, machines))
    counts = np.rint(generator.uniform(0.5, 2 * flexibility - 0.5, (jobs * stages, factories, 1))).clip(1)
    operation, option_machine = ((-keys).argsort().argsort() < counts).reshape(jobs * stages, -1).nonzero()
    option_time = generator.integers(1, longest + 1, len(operation)).astype(np.float64)
    return operation, option_machine, option_time, np.minimum.reduceat(option_time, np.unique(operation, True)[1])


def _shop(
    generator: np.random.Generator,
    shape: Shape,
    operation: np.ndarray,
    option_machine: np.ndarray,
    option_time: np.ndarray,
    typical: np.ndarray,
) -> dict[str, Any]:
    jobs, stages, factories, machines = shape
    work = typical.reshape(jobs, stages).sum(axis=1)
    horizon = max(work.max(), work.sum() / (factories * machines))
    middle = generator.uniform(work, 1.4 * horizon)
    return {
        "factory_of_machine": np.arange(factories).repeat(machines),
        "transfer": np.zeros(jobs * stages),
        "first_option": np.append(0, np.bincount(operation).cumsum()),
        "option_machine": option_machine,
        "option_time": option_time,
        "due": np.rint(middle[:, None] * (1 + generator.uniform(0, 0.15, (jobs, 1)) * [-1, 1])),
    }


def _classic(generator: np.random.Generator) -> dict[str, Any]:
    """For training: single shops, from the classic job shop to unrelated machines."""
    machines, kind = int(generator.integers(5, 16)), generator.random()
    jobs = int(generator.integers(max(8, machines - 2), max(21, machines + 8)))
    size = {"jobs": jobs, "machines": machines, "factories": 1}
    if kind < 0.4:
        return size | {
            "design": "unrelated",
            "stages": int(generator.integers(4, 15)),
            "flexibility": generator.uniform(1.2, 4.5),
            "skew": generator.uniform(0, 1.2),
            "longest": (6, 10, 20, 20)[generator.integers(4)],
        }
    flexibility = (1, 1, 1, 1.2, 2, 2, 2, machines / 2)[generator.integers(8)]
    spread = 0.4 if kind > 0.92 else 0.0
    return size | {"design": "general", "stages": machines, "flexibility": flexibility, "spread": spread}


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    """For training: steelmaking, and the shops above in one to three factories."""
    if generator.random() < 0.4:
        return {"jobs": int(generator.integers(20, 71)), "stages": int(generator.integers(4, 8)), "factories": 2}
    return _classic(generator) | {"factories": (1, 1, 2, 3)[generator.integers(4)]}


SIZES: Sizes = {
    "tiny": lambda _: {"design": "general", "jobs": 4, "stages": 3, "factories": 2, "machines": 2, "flexibility": 1.5},
    "small": lambda _: {"jobs": 50, "stages": 5, "factories": 2},
    "medium": lambda _: {"jobs": 100, "stages": 10, "factories": 2},
    "large": lambda _: {"jobs": 200, "stages": 10, "factories": 2},
    "mixed": _mixed,
    "classic": _classic,
}
