"""Prices that level the loads of machines, where operations have a choice between them."""

import math

from ..kernels import Reals, kernel
from ..kernels.arrays import highest

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
ROUNDS = 10  # of sharing out the work, with new prices between them
_OFFSET, _STEP = 0.2, 0.4  # a round multiplies a price by (its share of the top backlog + offset) ** step
_LEAST_PRICE = 0.1
_CHOOSINESS = 6  # the power by which a cheaper option is preferred


@kernel
def reprice(price: Reals, backlog: Reals) -> None:
    """Raise the prices of the busy machines. The highest is then 1."""
    per_backlog = 1 / (backlog[highest(backlog)] + 1e-9)
    for machine in range(len(price)):
        price[machine] *= (backlog[machine] * per_backlog + _OFFSET) ** _STEP
    top = price[highest(price)]
    for machine in range(len(price)):
        price[machine] = max(price[machine] / top, _LEAST_PRICE)


@kernel
def share_out(cost: Reals, time: Reals, share: Reals, first: int, stop: int) -> None:
    """Set the time that each of an operation's options can expect, of which the cheap ones get far more.

    The costs are left as those above the cheapest option's.
    """
    total, least = 0.0, math.inf
    for option in range(first, stop):
        least = min(least, cost[option])
    for option in range(first, stop):
        share[option] = (least / cost[option]) ** _CHOOSINESS
        cost[option] -= least
        total += share[option]
    for option in range(first, stop):
        share[option] *= time[option] / total
