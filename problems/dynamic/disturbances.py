"""Drawing a scenario's uncertain times and its breakdowns."""

import dataclasses
import math
from typing import Annotated

import numpy as np

from ...tools.errors import InputError
from ...tools.limits import MAX_NUMBER, MAX_OPERATIONS
from ...tools.parameters import Between
from .instance import MAX_FACTOR, Scenario

Noise = Annotated[float, Between(0, 3)]
Downtime = Annotated[float, Between(0, 0.9)]
DIGITS = 3  # that drawn numbers are rounded to
_LEAST = 10.0**-DIGITS
_REPAIR = 2  # mean planned times: how long a repair takes on average


def with_noise(instance: Scenario, generator: np.random.Generator, noise: float) -> Scenario:
    """Log-normal factors with the mean 1, and `noise` as their coefficient of variation."""
    variance = math.log1p(noise**2)
    factors = generator.lognormal(-variance / 2, math.sqrt(variance), instance.operations)
    return dataclasses.replace(instance, factor=factors.round(DIGITS).clip(_LEAST, MAX_FACTOR))


def with_breakdowns(instance: Scenario, generator: np.random.Generator, downtime: float) -> Scenario:
    """Each machine is down for that share of the time. The times between failures and to repair are exponential."""
    if downtime <= 1e-12:
        return dataclasses.replace(instance, breakdowns=np.zeros((0, 3)))
    repair = max(_REPAIR * float(instance.option_time.mean()), 100 * _LEAST)
    horizon = min(_horizon(instance) / (1 - downtime), MAX_NUMBER)
    expected = horizon * downtime / repair
    if expected * instance.machines > MAX_OPERATIONS:
        raise InputError(f"downtime: would make over {MAX_OPERATIONS:,} breakdowns")
    count, found = int(expected + 6 * math.sqrt(expected)) + 6, []
    for machine in range(instance.machines):
        spells = generator.exponential([repair * (1 - downtime) / downtime, repair], (count, 2))
        spells = (spells + _LEAST).cumsum().round(DIGITS).reshape(count, 2)
        spells = spells[(spells[:, 1] <= horizon) & (spells[:, 0] < spells[:, 1])]
        found.append(np.column_stack([np.full(len(spells), machine), spells]))
    return dataclasses.replace(instance, breakdowns=np.concatenate(found))


def _horizon(instance: Scenario) -> float:
    """Well after any sensible schedule has ended."""
    choices = np.diff(instance.first_option)
    shares = instance.option_time / choices.repeat(choices)
    longest_job = np.add.reduceat(shares, instance.first_option[instance.first_operation[:-1]]).max()
    busiest_machine = np.bincount(instance.option_machine, shares).max()
    return float(1.5 * (max(instance.release[-1], busiest_machine) + 2 * longest_job))
