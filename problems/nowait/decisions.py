"""What the no-wait shop's decisions mean, in the terms of a schedule's rows."""

from typing import Any

import numpy as np

from ..guiding import Decisions
from .instance import NoWaitInstance
from .state import JOB, PRODUCT, NoWaitDispatch


def decisions(instance: NoWaitInstance, state: NoWaitDispatch) -> Decisions:
    first, second, _ = state.picks[: state.count].T.copy()
    if state.phase == PRODUCT:
        return {"product": first, "factory": second}
    if state.phase == JOB:
        return speed_decisions(state, second, job=first, machine=0, last_machine=instance.machines - 1)
    return assembly_decisions(state, second)


def speed_decisions(state: NoWaitDispatch, levels: np.ndarray, **where: Any) -> Decisions:
    """For the product that is being made. Each term of `where` is one number for all, or has one for each."""
    terms = {"product": state.product, "factory": state.factory} | where
    zeros = np.zeros_like(levels)
    return {term: zeros + value for term, value in terms.items()} | {"speed": state.simulator.speeds[levels]}


def assembly_decisions(state: NoWaitDispatch, levels: np.ndarray) -> Decisions:
    return speed_decisions(state, levels, machine=state.machines)
