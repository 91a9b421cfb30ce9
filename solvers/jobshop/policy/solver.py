"""The solver `policy`."""

from functools import cache, partial

import numpy as np

from ....agents.playing.policy import Policy
from ....agents.playing.shipped import shipped_agent
from ....tools.parameters import Count
from ...handing_over import ONLY_MAKESPAN, Temperature, play_or_hand_over
from ..run import JobShopRun
from .network import scores

_MOST_CELLS = 250_000  # jobs x operations x machines, all of which are read at every step
_TEMPERATURE = 0.3  # chosen on generated shops


@cache
def shipped_policy() -> Policy:
    return Policy(partial(scores, shipped_agent("jobshop", "policy").arrays), observation="full", batched=True)


def network_policy(run: JobShopRun, *, samples: Count = 1000, temperature: Temperature | None = None) -> None:
    """The network has learned the makespan in one factory. Anything else goes to the agent of `ppo-dispatch`."""
    play_or_hand_over(run, shipped_policy(), _TEMPERATURE, _why_unsuited(run), samples, temperature)


def _why_unsuited(run: JobShopRun) -> str | None:
    instance = run.instance
    if run.objectives != ("makespan",):
        return ONLY_MAKESPAN
    if instance.factories > 1:
        return "has learned a single factory"
    if instance.jobs * np.diff(instance.first_operation).max() * instance.machines > _MOST_CELLS:
        return f"reads at most {_MOST_CELLS:,} jobs x operations x machines"
    return None
