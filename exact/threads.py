"""How many cores a solver library may use, and how it runs so that Ctrl-C can stop it."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

GLANCE = 0.1  # seconds. On Windows, Ctrl-C does not end a wait, and is seen only between two of them

Answer = TypeVar("Answer")


def usable_cores(usually_at_most: int) -> int:
    """The cores that this process may run on. `OMP_NUM_THREADS`, if it is set, takes the place of the usual limit."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()  # a list gives the outer level first
    return min(allowed, int(asked) if asked.isdecimal() and int(asked) > 0 else usually_at_most)


def run_stoppably(work: Callable[[], Answer], stop: Callable[[], object]) -> Answer:
    """Do the work in a thread of its own. On Ctrl-C, call `stop` until the work ends, and pass the interrupt on."""
    with ThreadPoolExecutor(1) as pool:
        working = pool.submit(work)
        try:
            while not working.done():
                wait([working], GLANCE)
        finally:
            while not working.done():  # a solver that has not yet begun does not hear the first call
                stop()
                wait([working], GLANCE)
    return working.result()
