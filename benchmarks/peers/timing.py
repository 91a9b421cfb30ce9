"""The one protocol for every environment: whole episodes of random legal actions, resets included, after a warm-up."""

import random
import time
from collections.abc import Callable
from typing import Any


def rate(episode: Callable[[], int], seconds: float = 1.5) -> float:
    """`episode` plays once, and returns how much it did."""
    episode()
    count, start = 0, time.perf_counter()
    while time.perf_counter() - start < seconds:
        count += episode()
    return count / (time.perf_counter() - start)


def pick(legal: Any) -> Any:
    return legal[int(random.random() * len(legal))]
