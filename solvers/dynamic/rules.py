"""The rules that have constants, with those as parameters."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np

from ...problems.dispatching import follow_rule
from ...problems.dynamic.dispatch import dispatch
from ...problems.dynamic.fitted import CONSTANTS
from ...problems.dynamic.rules import ATC_B, ATC_K, COVERT_K, MOD_K, RULES, Constants
from ...tools.parameters import Between
from .run import DynamicRun

Factor = Annotated[float, Between(0, 1000)]
Divisor = Annotated[float, Between(0.001, 1000)]


def mod(run: DynamicRun, *, k: Factor = MOD_K) -> None:
    _follow(run, "mod", {"k": k})


def atc(run: DynamicRun, *, k: Divisor = ATC_K, b: Factor = ATC_B) -> None:
    _follow(run, "atc", {"k": k, "b": b})


def covert(run: DynamicRun, *, k: Divisor = COVERT_K) -> None:
    _follow(run, "covert", {"k": k})


def fitted(run: DynamicRun) -> None:
    _follow(run, "fitted", {})


def constants_of(rule: str, parameters: Mapping[str, float], objectives: np.ndarray) -> Constants:
    """For several objectives, `fitted` takes the mean of their constants."""
    own = {f"{rule}_{name}": parameters[name] for name in parameters.keys() & {"k", "b"}}
    return Constants(**own, fitted=CONSTANTS[objectives].mean(axis=0))


def _follow(run: DynamicRun, rule: str, parameters: Mapping[str, float]) -> None:
    state = dispatch(run.instance, 1)
    state.rule, state.constants = RULES.index(rule), constants_of(rule, parameters, run.chosen)
    follow_rule(state)
    run.record(state.simulator)
