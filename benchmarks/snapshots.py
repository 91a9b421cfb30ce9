"""What `snapshot` and `restore` cost halfway through an episode, beside a step and a `deepcopy`.

The four are timed in turns, by the processor's time. Give sizes as arguments, or it takes "small" and "large".
"""

import copy
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any

import gymnasium as gym
import numpy as np
from common import header, line

import shopgym
from shopgym.problems.registry import env_id, problem_names

ROUNDS = 15
CALLS = 50  # in a round; for steps, at most


def microseconds(call: Callable[[Any], object], arguments: Sequence[Any]) -> float:
    start = time.process_time()
    for argument in arguments:
        call(argument)
    return 1e6 * (time.process_time() - start) / len(arguments)


def measure(env: Any) -> np.ndarray:
    """The median time of a step, a restore, a snapshot and a deepcopy. The steps are those around the snapshot."""
    actions, done, (_, info) = [], False, env.reset(seed=0)
    while not done:
        actions.append(int(info["action_mask"].argmax()))
        _, _, done, _, info = env.step(actions[-1])
    first = max((len(actions) - CALLS) // 2, 0)
    env.reset(seed=0)
    for action in actions[:first]:
        env.step(action)
    saved, times = env.snapshot(), []
    for _ in range(ROUNDS):
        step = microseconds(env.step, actions[first:-1][:CALLS])
        restore = microseconds(env.restore, [saved] * CALLS)
        snapshot = microseconds(type(env).snapshot, [env] * CALLS)
        times.append([step, restore, snapshot, microseconds(copy.deepcopy, [env])])
    return np.median(times, axis=0)


if __name__ == "__main__":
    header("Problem", "Size", "View", "Step (µs)", "`restore` (steps)", "`snapshot` (steps)", "`deepcopy` (steps)")
    for problem in problem_names():
        for size in sys.argv[1:] or ["small", "large"]:
            instance = shopgym.generate(problem, size)
            for view in ("shortlist", "full"):
                step, *others = measure(gym.make(env_id(problem, "Dispatch"), instance=instance, observation=view))
                line([problem, size, view, f"{step:.1f}", *(f"{each / step:.1f}" for each in others)])
