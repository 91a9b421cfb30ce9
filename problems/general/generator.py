"""Random general shops. Each part has a parameter that says how strong it is, and 0 leaves it out."""

from typing import Annotated, Any

import numpy as np

from ...tools.parameters import Between, Count, Rate
from ..contract import Sizes
from .instance import NO_WORKER, GeneralInstance, bounds
from .parsing import MAX_WORKERS, require_size

Strength = Annotated[float, Between(0, 100)]
Mean = Annotated[float, Between(1, 1000)]

_SHIFT = 4  # the length of a shift, in longest times
_OWN_SHIFTS, _BREAKS = 0.3, 0.3  # the chances that a machine's shifts are out of step, and that it has a break
_WORKERS_SPREAD = 0.2  # the share by which a worker may be faster or slower
_LAGS, _OWN_SETUPS = 0.2, 0.2  # the shares of the operations that have them, with transport and with setups


def generate(
    generator: np.random.Generator,
    name: str,
    *,
    jobs: Count,
    stages: Count,
    machines: Count,
    flexibility: Mean = 2.0,
    spread: Rate = 0.3,
    longest: Count = 99,
    setups: Strength = 0.4,
    families: Count | None = None,
    assembly: Rate = 0.25,
    transport: Strength = 0.2,
    shifts: Annotated[float, Between(0, 0.9)] = 0.25,
    resumable: bool = True,
    workers: Annotated[int, Between(0, MAX_WORKERS)] = 0,
    crew: Mean = 2.0,
    due_dates: Rate = 0.5,
    power: Strength = 1.0,
) -> GeneralInstance:
    """docs/problems/general.md says what each parameter means."""
    operations, families, mean = jobs * stages, (families or jobs) if setups else 0, (longest + 1) / 2
    cells = {"options": operations * machines * max(workers, 1), "changeovers": machines * families**2}
    require_size(operations, **cells, transport_times=machines**2 if transport else 0)
    options = _options(generator, (jobs, stages, machines), flexibility, spread, longest)
    options = _with_workers(generator, options, workers, crew)
    work = np.minimum.reduceat(options["option_time"], options["first_option"][:-1]).reshape(jobs, stages).sum(axis=1)
    work = (work + stages * mean * setups / 2) / (1 - shifts)
    horizon = max(work.max(), work.sum() / min(machines, workers or machines))
    due = work + generator.random(jobs) * 3 * (1 - due_dates) * horizon
    full_power = generator.integers(2, 11, machines) * power
    return GeneralInstance(
        name=name,
        power=full_power,
        idle_power=(full_power * generator.uniform(0.1, 0.4, machines)).round(1),
        **_setups(generator, (jobs, stages, machines), families, mean * setups),
        **_calendars(generator, machines, shifts, _SHIFT * longest, horizon),
        workers=workers,
        **_transport(generator, operations, machines, mean * transport),
        resumable=resumable,
        release=np.zeros(jobs),
        due=np.rint(due) if due_dates else np.full(jobs, np.inf),
        weight=generator.choice([1.0, 2.0, 4.0], jobs, p=[0.2, 0.6, 0.2]) if due_dates else np.ones(jobs),
        first_operation=np.arange(jobs + 1) * stages,
        **_precedences(generator, jobs, stages, assembly),
        **options,
    )


def _options(
    generator: np.random.Generator, shape: tuple[int, int, int], flexibility: float, spread: float, longest: int
) -> dict[str, Any]:
    """As in the classic job shop, a job's operations have their home machines in a random order."""
    jobs, stages, machines = shape
    laps = -(-stages // machines)
    homes = generator.random((jobs, laps, machines)).argsort(axis=2).reshape(jobs, -1)[:, :stages].ravel()
    owner, machine = _eligible(generator, homes, machines, flexibility)
    typical = generator.integers(1, longest + 1, len(homes))[owner]
    own = generator.integers(1, longest + 1, len(owner))
    time = np.rint((1 - spread) * typical + spread * own)
    return {"first_option": bounds(np.bincount(owner)), "option_machine": machine, "option_time": time}


def _eligible(generator: np.random.Generator, homes: np.ndarray, count: int, mean: float) -> tuple[np.ndarray, ...]:
    """Pairs of an owner and one of `count` resources. Each owner has its home, and `mean` in all on average."""
    eligible = generator.random((len(homes), count)) < (mean - 1) / max(count - 1, 1)
    eligible[np.arange(len(homes)), homes] = True
    return eligible.nonzero()


def _with_workers(generator: np.random.Generator, options: dict[str, Any], workers: int, crew: float) -> dict[str, Any]:
    count = len(options["option_time"])
    if not workers:
        return options | {"option_worker": np.full(count, NO_WORKER)}
    option, worker = _eligible(generator, generator.integers(workers, size=count), workers, crew)
    pace = generator.uniform(1 - _WORKERS_SPREAD, 1 + _WORKERS_SPREAD, len(option))
    return {
        "first_option": option.searchsorted(options["first_option"]),
        "option_machine": options["option_machine"][option],
        "option_time": np.rint(options["option_time"][option] * pace),
        "option_worker": worker,
    }


def _setups(generator: np.random.Generator, shape: tuple[int, int, int], families: int, mean: float) -> dict[str, Any]:
    """A job's operations are of one family. No changeover is needed within a family."""
    jobs, stages, machines = shape
    changeovers = np.rint(generator.uniform(0, 2 * mean, (machines, families + 1, families)))
    own = np.rint(generator.uniform(0, mean / 2, jobs * stages)) * (generator.random(jobs * stages) < _OWN_SETUPS)
    return {
        "setups": changeovers[:, 1:] * (1 - np.eye(families)),
        "first_setups": np.rint(changeovers[:, 0] / 2),
        "family": (generator.permutation(jobs) % max(families, 1)).repeat(stages),
        "setup": own,
    }


def _calendars(
    generator: np.random.Generator, machines: int, closed: float, length: int, horizon: float
) -> dict[str, Any]:
    """One shift in each period. Most machines open together, and some have one break."""
    count, period = machines if closed else 0, np.ceil(length / (1 - closed))
    opens = generator.integers(period - length + 1, size=count) * (generator.random(count) < _OWN_SHIFTS)
    has_break = generator.random(machines) < (_BREAKS if closed else 0)
    start = np.rint(generator.uniform(0, horizon, has_break.sum()))
    return {
        "period": np.full(machines, period if closed else 0.0),
        "first_shift": np.minimum(np.arange(machines + 1), count),
        "shifts": np.column_stack([opens, opens + length]).astype(np.float64),
        "first_break": bounds(has_break),
        "breaks": np.column_stack([start, start + generator.integers(1, length // 2 + 1, len(start))]),
    }


def _transport(generator: np.random.Generator, operations: int, machines: int, mean: float) -> dict[str, Any]:
    """The machines stand at random in a square, and parts travel along its sides."""
    places = generator.random((machines if mean else 0, 2))
    distances = np.abs(places[:, None] - places).sum(axis=2)  # 2/3 on average
    lag = np.rint(generator.uniform(0, 2 * mean, operations)) * (generator.random(operations) < _LAGS)
    return {"transport": np.rint(1.5 * mean * distances), "lag": lag}


def _precedences(generator: np.random.Generator, jobs: int, stages: int, assembly: float) -> dict[str, Any]:
    """With that chance an operation ends a branch, which joins the job at some later step.

    A third of the branches split off from an earlier step. With half the chance, a job is a part of one of the next.
    """
    operation = np.arange(jobs * stages)
    step, draws = operation % stages, generator.random((4, jobs * stages))
    left = stages - 1 - step
    is_branch_end = (draws[0] < assembly) & (left > 1)
    target = operation + 1 + np.where(is_branch_end, 1 + draws[1] * (left - 1), 0).astype(np.int64)
    is_part = (left == 0) & (draws[0] < assembly / 2) & (operation + 1 < len(operation))
    target[is_part] += (stages * (0.5 + draws[1, is_part] / 2)).astype(np.int64)
    splits = is_branch_end & (draws[2] < 1 / 3) & (step > 0)
    origin = operation[splits] - 1 - (draws[3] * step)[splits].astype(np.int64)
    sources = np.append(operation[(left > 0) | is_part], origin)
    targets = np.append(target[(left > 0) | is_part], operation[splits] + 1)
    targets, sources = np.divmod(np.unique(targets * len(operation) + sources), len(operation))
    return {"first_predecessor": bounds(np.bincount(targets, minlength=len(operation))), "predecessors": sources}


def _mixed(generator: np.random.Generator) -> dict[str, Any]:
    """For training: a third have one part alone, and the others each part with an even chance."""
    machines, jobs = int(generator.integers(4, 14)), int(generator.integers(5, 23))
    is_on = generator.random(5) < 0.5 if generator.random() < 2 / 3 else np.arange(5) == generator.integers(5)
    setups, assembly, transport, shifts, workers = is_on.tolist()
    return {
        "jobs": jobs,
        "stages": int(generator.integers(4, 14)),
        "machines": machines,
        "flexibility": (1, 1.3, 2, 2, 2, 3, 3, 0.5 * machines)[generator.integers(8)],
        "spread": (0, 0, 0.3, 0.3, 1, 1)[generator.integers(6)],
        "longest": (12, 20, 99, 99)[generator.integers(4)],
        "setups": generator.uniform(0.1, 1.2) if setups else 0,
        "families": jobs if generator.random() < 0.5 else int(generator.integers(2, 9)),
        "assembly": generator.uniform(0.1, 0.4) if assembly else 0,
        "transport": generator.uniform(0.1, 0.6) if transport else 0,
        "shifts": generator.uniform(0.1, 0.6) if shifts else 0,
        "resumable": bool(generator.random() < 0.7),
        "workers": round(machines * generator.uniform(0.5, 1.6)) if workers else 0,
        "crew": generator.uniform(1.5, 5),
        "due_dates": generator.uniform(0.3, 0.8),
    }


SIZES: Sizes = {
    "tiny": lambda _: {"jobs": 4, "stages": 3, "machines": 3, "workers": 2, "families": 3, "longest": 9, "crew": 1.3},
    "small": lambda _: {"jobs": 10, "stages": 6, "machines": 6, "workers": 5, "families": 4},
    "medium": lambda _: {"jobs": 30, "stages": 10, "machines": 10, "workers": 8, "families": 8},
    "large": lambda _: {"jobs": 200, "stages": 10, "machines": 20, "workers": 16, "families": 20},
    "mixed": _mixed,
}
