"""Fixed speeds for the algorithms that only sequence."""

import numpy as np

from .run import NoWaitRun

Start = np.ndarray | tuple[np.ndarray, np.ndarray]  # a user's schedule as genes, or the speeds to construct one at

Levels = tuple[np.ndarray, np.ndarray]  # of the assemblies, and of the operations


def speed_profiles(run: NoWaitRun, count: int) -> list[Levels]:
    """All fastest first, then random mixes down to all slowest.

    With the makespan as the only objective, or only one speed, there is just the first.
    """
    top = len(run.instance.speeds) - 1
    if not top or run.objectives == ("makespan",):
        run.ignores("with one speed, or with the makespan as the only objective", "profiles")
        count = 1
    return [_draw(run, mean, 1) for mean in np.linspace(top, 0, count)]


def random_speeds(run: NoWaitRun, count: int) -> list[Levels]:
    return [_draw(run, 0, len(run.instance.speeds)) for _ in range(count)]


def _draw(run: NoWaitRun, low: float, width: int) -> Levels:
    instance = run.instance
    assemblies, operations = (run.generator.random(each.shape) for each in (instance.assembly_times, instance.times))
    return np.floor(low + width * assemblies), np.floor(low + width * operations)
