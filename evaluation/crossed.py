"""The error of a mean over both instances and training seeds.

Every agent of a method plays every instance, so the two are crossed random effects: more instances do not average out
the luck of an agent. Agarwal et al. (2021) bootstrap over the seeds, but with a handful of them that interval is too
narrow. So each source of error gets Student's t for its own degrees of freedom, and their margins are added in squares,
as in Banerjee's interval. The agents' noise on single instances is in both sources, which errs on the safe side.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize, special

_LEAST_P = 1e-16


class Variance(NamedTuple):
    """What one source of error adds to the variance of a mean."""

    value: float
    freedom: float  # the degrees of freedom of that estimate


def variances(by_instance: np.ndarray, by_seed: Sequence[np.ndarray]) -> list[Variance]:
    """Those of the instances and of the training seeds, for the mean of a method or its lead over a rival.

    `by_instance` has the score or the lead on each instance. `by_seed` has each agent's mean, for one method or two.
    """
    instances, seeds = _of_mean(by_instance), [_of_mean(each) for each in by_seed]
    total = sum(each.value for each in seeds)
    if total == 0:
        return [instances]
    welch = 1 / sum((each.value / total) ** 2 / each.freedom for each in seeds)
    # Welch's degrees of freedom are too many where one method has far fewer seeds than the other.
    return [instances, Variance(total, min(welch, len(seeds) * min(each.freedom for each in seeds)))]


def _of_mean(values: np.ndarray) -> Variance:
    return Variance(float(values.var(ddof=1)) / len(values), len(values) - 1)


def margin(sources: Sequence[Variance], alpha: float) -> float:
    """Half the width of the interval that misses the true mean with the probability `alpha` at most."""
    return math.sqrt(sum(special.stdtrit(each.freedom, alpha / 2) ** 2 * each.value for each in sources))


def p_value(mean: float, sources: Sequence[Variance]) -> float:
    """The least `alpha` whose interval leaves out 0."""

    def excess(log_alpha: float) -> float:
        return margin(sources, math.exp(log_alpha)) - abs(mean)

    if excess(0) >= 0:
        return 1.0
    if excess(math.log(_LEAST_P)) <= 0:
        return _LEAST_P
    return math.exp(optimize.brentq(excess, math.log(_LEAST_P), 0))
