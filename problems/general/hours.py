"""A machine's opening hours in their simplest form: stretches that touch or overlap are one."""

import math
from typing import NamedTuple

import numpy as np

from ..instance import once_per_instance
from .instance import GeneralInstance

_ROUNDING = 5e-7  # by which work may pass the end of a shift. It is less than the checker allows

Stretch = tuple[float, float]


class Hours(NamedTuple):
    """The first shift lies within the period. The last may pass its end, and is then open at time 0 too."""

    period: float  # 0 if only breaks close the machine
    shifts: tuple[Stretch, ...]
    breaks: tuple[Stretch, ...]

    @property
    def open_per_period(self) -> float:
        return sum(end - start for start, end in self.shifts)


@once_per_instance
def hours(instance: GeneralInstance) -> list[Hours]:
    """[machine]"""
    if not len(instance.shifts) and not len(instance.breaks):
        return [Hours(0.0, (), ())] * instance.machines
    found = []
    for machine, period in enumerate(instance.period.tolist()):
        shifts = _merged(instance.shifts_of(machine))
        if shifts == [(0, period)]:
            period, shifts = 0.0, []
        elif shifts and shifts[0][0] == 0 and shifts[-1][1] == period:
            shifts = [*shifts[1:-1], (shifts[-1][0], period + shifts[0][1])]
        found.append(Hours(period, tuple(shifts), tuple(_merged(instance.breaks_of(machine)))))
    return found


def _merged(stretches: np.ndarray) -> list[Stretch]:
    merged: list[Stretch] = []
    for start, end in sorted(stretches.tolist()):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        else:
            merged.append((start, end))
    return merged


def rounding(instance: GeneralInstance) -> float:
    """Two times that differ by less are the same to a calendar. It is well below any operation's time."""
    return min(_ROUNDING, float(instance.option_time.min()) / 4)


def longest_shifts(instance: GeneralInstance) -> np.ndarray:
    """[machine] How long it stays open at a time, once its breaks are over."""
    return np.array([max((end - start for start, end in each.shifts), default=math.inf) for each in hours(instance)])


def fitting_options(instance: GeneralInstance) -> np.ndarray:
    """[option] False if it is too long for any shift of its machine, and may not pause."""
    if instance.resumable:
        return np.ones(len(instance.option_time), np.bool_)
    return instance.option_time <= longest_shifts(instance)[instance.option_machine] + rounding(instance) / 2
