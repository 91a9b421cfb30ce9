"""The dispatching rules. The least value goes first, and ties go to the lowest job number."""

import math

from ...kernels import Reals, Record, inlined, zeros
from .fitted import FITTED_TERMS, fitted_value
from .floor import Floor, backlog, utilisation
from .tables import MAX_FLOW_TIME, MEAN_TARDINESS, TARDY_SHARE

RULES = (
    *("shortlist", "fifo", "spt", "edd", "pt_winq", "2pt_winq_npt", "pt_winq_sl"),
    *("rr", "mod", "atc", "covert", "evolved", "ferreira", "fitted"),
)
SHORTLIST, FIFO, SPT, EDD, PT_WINQ, TWO_PT_WINQ_NPT, PT_WINQ_SL, RR, MOD, ATC, COVERT = range(11)
EVOLVED, FERREIRA, FITTED = range(11, len(RULES))
# Tuned for the mean tardiness, on training scenarios, by `benchmarks/dynamic.py tune`.
MOD_K, ATC_K, ATC_B, COVERT_K = 4.0, 8.0, 1.0, 6.0
_TINY = 1e-12  # in place of a time or a weight of 0 that is divided by
_DOWN = 1e15  # added to the value of a machine that is down, so that it is chosen only if all are


class Constants(Record):
    due_share: float = 0.0  # the shortlist's blend: `2pt_winq_npt` at 0, and `rr` at 1
    mod_k: float = MOD_K
    atc_k: float = ATC_K
    atc_b: float = ATC_B
    covert_k: float = COVERT_K
    fitted: Reals = zeros(FITTED_TERMS)


@inlined
def due_share(weights: Reals) -> float:
    """The weight of the objectives that `rr` serves better than `2pt_winq_npt`."""
    return weights[MEAN_TARDINESS] + weights[TARDY_SHARE] + weights[MAX_FLOW_TIME]


@inlined
def routing_value(floor: Floor, option: int) -> float:
    """Every rule sends an operation to the machine that would finish it first."""
    machine = floor.tables.machine[option]
    return backlog(floor, machine) + floor.tables.time[option] + _DOWN * floor.is_down[machine]


@inlined
def likely_option(floor: Floor, operation: int) -> int:
    """That of its machines which has the least backlog, of those that are up."""
    tables = floor.tables
    best = tables.first_option[operation]
    for option in range(best + 1, tables.first_option[operation + 1]):
        ours, theirs = tables.machine[option], tables.machine[best]
        if (floor.is_down[ours], backlog(floor, ours)) < (floor.is_down[theirs], backlog(floor, theirs)):
            best = option
    return best


@inlined
def next_step(floor: Floor, job: int) -> tuple[float, float]:
    """NPT and WINQ: the least time of the job's next operation, and the least backlog of its machines."""
    tables, following = floor.tables, floor.operation[job] + 1
    if following == tables.first_operation[job + 1]:
        return 0.0, 0.0
    least = math.inf
    for option in range(tables.first_option[following], tables.first_option[following + 1]):
        least = min(least, backlog(floor, tables.machine[option]))
    return tables.least_time[following], least


@inlined
def load_factor(floor: Floor, rule: int) -> float:
    """What `sequencing_value` needs of the utilisation. It is worked out once for a whole queue."""
    return math.exp(utilisation(floor)) if rule in (RR, SHORTLIST) else 1.0


@inlined
def sequencing_value(floor: Floor, job: int, rule: int, constants: Constants, load: float) -> float:
    tables, operation = floor.tables, floor.operation[job]
    time = tables.time[floor.option[operation]]
    if rule <= EDD and rule != SHORTLIST:
        return floor.joined[job] if rule == FIFO else time if rule == SPT else tables.due[job]
    if MOD <= rule <= COVERT:
        return _by_urgency(floor, job, rule, constants)
    work = time + tables.work_after[operation]
    slack, (next_time, next_queue) = tables.due[job] - floor.now - work, next_step(floor, job)
    if rule in (PT_WINQ, PT_WINQ_SL):
        return time + next_queue + min(slack, 0.0) * (rule == PT_WINQ_SL)
    if rule == EVOLVED:
        return _evolved_value(floor, job, next_time, next_queue)
    if rule == FERREIRA:  # Ferreira, Figueira and Amorim (2022)
        return 2 * time + time * max(slack, 0.0) / max(work, _TINY) + next_queue
    if rule == FITTED:
        return fitted_value(floor, job, constants.fitted, next_time, next_queue)
    by_flow = 2 * time + next_queue + next_time
    if rule == TWO_PT_WINQ_NPT:
        return by_flow
    by_due = time * load + time * slack / max(work, _TINY) / load + next_queue
    return by_due if rule == RR else (1 - constants.due_share) * by_flow + constants.due_share * by_due


@inlined
def _evolved_value(floor: Floor, job: int, next_time: float, next_queue: float) -> float:
    """The rule that Hildebrandt, Heger and Scholz-Reiter (2010) found by genetic programming, for the flow time."""
    tables, operation = floor.tables, floor.operation[job]
    time, left = max(tables.time[floor.option[operation]], _TINY), tables.first_operation[job + 1] - operation
    in_queue, in_shop = floor.now - floor.joined[job], floor.now - tables.release[job]
    own = max(time, left - in_queue) * (max(time - next_time, time / (in_shop + time)) + 1)
    return time * ((next_time - next_time / time) * next_queue + own + 1)


@inlined
def _by_urgency(floor: Floor, job: int, rule: int, constants: Constants) -> float:
    tables, operation = floor.tables, floor.operation[job]
    time, later = tables.time[floor.option[operation]], tables.work_after[operation]
    if rule == MOD:
        return max(floor.now + time, tables.due[job] - constants.mod_k * later)
    slack, cost = tables.due[job] - floor.now - time - later, max(time, _TINY) / max(tables.weight[job], _TINY)
    if rule == ATC:  # as a logarithm, since the exponential of a long slack is 0 for every job alike
        mean = max(floor.queue_work[floor.subject] / floor.queue_length[floor.subject], _TINY)
        return math.log(cost) + max(slack - constants.atc_b * later, 0.0) / (constants.atc_k * mean)
    urgency = 1 - max(slack, 0.0) / (constants.covert_k * max(time + later, _TINY))
    return -urgency / cost + _TINY * time if urgency > 0 and tables.weight[job] > 0 else time
