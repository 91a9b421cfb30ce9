"""The default solver: the shipped policy, except for the objectives at which a rule beats it."""

from functools import wraps
from typing import Any

import numpy as np

from ...agents.playing.shipped import shipped_solver
from ...problems.dynamic.tables import MEAN_FLOW_TIME, MEAN_TARDINESS
from ..entry import Chosen, SolverFunction
from . import rules
from .run import DynamicRun


def without_auto(chosen: Chosen, objectives: np.ndarray) -> Chosen:
    """What `auto` stands for, or any other solver as it is. The parameters of `auto` are those of the policy."""
    if chosen.solver != "auto":
        return chosen
    suits_policy = chosen.parameters or {MEAN_FLOW_TIME, MEAN_TARDINESS} & set(objectives)
    return Chosen("policy" if suits_policy else "rule:fitted", chosen.parameters)


def auto() -> SolverFunction:
    policy = shipped_solver("dynamic", "policy")

    @wraps(policy)
    def solver(run: DynamicRun, **parameters: Any) -> None:
        chosen = without_auto(Chosen("auto", parameters), run.chosen)
        (policy if chosen.solver == "policy" else rules.fitted)(run, **parameters)

    return solver
