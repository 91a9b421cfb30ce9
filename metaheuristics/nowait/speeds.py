"""Fixed speeds for the algorithms that only sequence."""

import numpy as np

from ..run import Run


def speed_profiles(run: Run, count: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """Levels for the assemblies and the operations: all fastest first, then random mixes down to all slowest.

    With the makespan as the only objective, or only one speed, there is just the first.
    """
    instance = run.instance
    top = len(instance.speeds) - 1  # type: ignore[attr-defined]
    if not top or run.objectives == ("makespan",):
        run.ignores("with one speed, or with the makespan as the only objective", "profiles")
        count = 1
    means = np.linspace(top, 0, count)
    shapes = (instance.assembly_times.shape, instance.times.shape)  # type: ignore[attr-defined]
    return [
        (np.floor(mean + run.generator.random(shapes[0])), np.floor(mean + run.generator.random(shapes[1])))
        for mean in means
    ]
