"""Running a floor by a rule, with no shortlist."""

import math

from ...kernels import inlined, kernel
from .events import carry_out
from .floor import NOBODY, OVER, ROUTING, Floor
from .rules import Constants, load_factor, routing_value, sequencing_value


@kernel
def play_by_rule(floor: Floor, rule: int, constants: Constants) -> None:
    while floor.decision != OVER:
        if floor.decision == ROUTING:
            carry_out(floor, floor.subject, quickest_option(floor, floor.operation[floor.subject]))
        else:
            carry_out(floor, _first_by_rule(floor, rule, constants), 0)


@inlined
def quickest_option(floor: Floor, operation: int) -> int:
    best = floor.tables.first_option[operation]
    for option in range(best + 1, floor.tables.first_option[operation + 1]):
        if routing_value(floor, option) < routing_value(floor, best):
            best = option
    return best


@inlined
def _first_by_rule(floor: Floor, rule: int, constants: Constants) -> int:
    job, load = floor.first[floor.subject], load_factor(floor, rule)
    best, least = job, math.inf
    while job != NOBODY:
        value = sequencing_value(floor, job, rule, constants, load)
        if value < least:
            best, least = job, value
        job = floor.behind[job]
    return best
