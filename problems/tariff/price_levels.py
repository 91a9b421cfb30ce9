"""The typical values of an instance's prices."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .instance import TariffInstance


class PriceLevels(NamedTuple):
    size: float  # the mean absolute price of a kWh
    # Of 1 kW for a slot.
    mean: float
    spread: float  # the standard deviation; never 0
    highest: float  # in absolute value


def price_levels(instance: TariffInstance) -> PriceLevels:
    return _levels(np.asarray(instance.prices, np.float64).tobytes(), instance.slot_hours)


@lru_cache(8)  # generated instances mostly share one tariff, and these sums would slow their short episodes down
def _levels(content: bytes, slot_hours: float) -> PriceLevels:
    prices = np.frombuffer(content)
    costs, count = prices * slot_hours, len(prices)
    mean = float(costs.sum()) / count
    spread = math.sqrt(np.square(costs - mean).sum() / count) or 1.0
    return PriceLevels(float(np.abs(prices).sum()) / count, mean, spread, float(np.abs(costs).max()))
