"""Building a batching schedule: each decision is the next batch."""

import math

import numpy as np

from ...kernels import Ints, Reals, Reals2, inlined, kernel, zeros
from ...kernels.arrays import fill, find, shift
from ..dispatching import Dispatch, decide, dispatch_fields, nominate, restart, shortlist
from ..guiding import Decisions
from .instance import BatchingInstance
from .simulator import LATE_JOBS, OBJECTIVES, SETUP, BatchingSimulator, follow, late_jobs, simulator

RULES = ("shortlist", "edd", "least_setup", "release", "slack")
SHORTLIST, EDD, LEAST_SETUP, RELEASE, SLACK = range(len(RULES))
TIE_WEIGHT = 1e-6  # of the late jobs, so that they break ties when they have no weight

# These were tuned by hand, on generated instances. They are part of Dispatch-v0, so a change needs a new id.
_REACH = 0.2  # of the work that is left: a job with about this much slack is a quarter at risk
_LOST = 0.5  # the share of the jobs at risk that are expected to be late
_WASTE_PRICE = 0.6  # the late jobs that the idle time of one mean job is taken to cost
_ENTRY_REBATE = 0.5  # the share of the cheapest setup into a family that is not held against entering it
_RETURN_CHANCE = 0.3  # that a family which is left unfinished costs another setup


class BatchingDispatch(Dispatch):
    """A pick is (batch, 0, 0). The simulator's genes hold the placed batches, and then the others."""

    simulator: BatchingSimulator
    batches: int
    families: int
    earliest_due: Reals  # [batch]
    placed: int = 0
    family: int = 0  # of the last batch
    end: float = 0.0
    setups: float = 0.0
    late: int = 0
    work_left: float = 0.0
    family_left: Ints = zeros("families")  # batches
    family_urgency: Reals = zeros("families")  # the sum over its batches
    entry: Reals = zeros("families")  # the least setup into it, from the last family or any that is left
    urgency: Reals = zeros("batches")
    # Scratch for the features.
    latest: Reals = zeros("batches")  # the last start that keeps half of its savable jobs on time; inf if it has none
    remaining: Reals2 = zeros(4, "families")  # in four parts


def dispatch(instance: BatchingInstance, rows: int) -> BatchingDispatch:
    return BatchingDispatch(
        **dispatch_fields(len(OBJECTIVES), rows),
        simulator=simulator(instance),
        batches=instance.batches,
        families=instance.families,
        earliest_due=np.minimum.reduceat(instance.due, instance.first_job[:-1]),
    )


@restart.implement
def restart_state(state: BatchingDispatch) -> None:
    shop = state.simulator
    state.placed = state.late = 0
    state.family, state.end, state.setups, state.work_left = len(shop.setups) - 1, shop.opening, 0.0, 0.0
    fill(state.family_left, 0)
    for batch in range(len(shop.genes)):
        shop.genes[batch] = batch
        state.family_left[shop.family[batch]] += 1
        state.work_left += shop.duration[batch]
    _find_entries(state)


@kernel
def _find_entries(state: BatchingDispatch) -> None:
    setups = state.simulator.setups
    for family in range(len(state.entry)):
        state.entry[family] = setups[state.family, family]
        if state.family_left[family]:
            for other in range(len(state.entry)):
                if other != family and state.family_left[other]:
                    state.entry[family] = min(state.entry[family], setups[other, family])


@kernel
def at_risk(shop: BatchingSimulator, batch: int, start: float, reach: float) -> float:
    """Its jobs that are on time from this start, each counting less the more slack it has against `reach`."""
    risk = 0.0
    for latest in shop.breakpoints[shop.first_job[batch] : shop.first_job[batch + 1]]:
        if latest >= start:
            risk += (reach / (reach + latest - start)) ** 2
    return risk


@shortlist.implement
def shortlist_decisions(state: BatchingDispatch) -> None:
    shop = state.simulator
    state.estimates[LATE_JOBS] = state.late + _assess_risks(state)
    state.estimates[SETUP] = state.setups + _setups_left(state)
    state.progress = state.placed / len(shop.genes)
    _list_batches(state)


@inlined
def _assess_risks(state: BatchingDispatch) -> float:
    """Set the urgencies. Returns how many jobs of the waiting batches are expected to be late."""
    shop, expected = state.simulator, 0.0
    reach = shop.mean_duration + _REACH * state.work_left
    fill(state.family_urgency, 0.0)
    for batch in shop.genes[state.placed :]:
        start = follow(shop, state.family, state.end, batch)[1]
        risk = at_risk(shop, batch, start, reach)
        state.urgency[batch] = risk * 2 * shop.mean_duration / (shop.duration[batch] + shop.mean_duration)
        state.family_urgency[shop.family[batch]] += state.urgency[batch]
        expected += late_jobs(shop, batch, start) + _LOST * risk
    return expected


@inlined
def _setups_left(state: BatchingDispatch) -> float:
    """The cheapest way into each family that is left."""
    total = 0.0
    for family in range(len(state.entry)):
        total += state.entry[family] * (state.family_left[family] > 0)
    return total


@inlined
def _list_batches(state: BatchingDispatch) -> None:
    """The shortlist and `slack` weigh the time that a batch wastes against its jobs at risk per unit of its time."""
    shop = state.simulator
    jobs_per_time = len(shop.breakpoints) / len(shop.genes) / shop.mean_duration
    setup_price = state.weights[SETUP] / shop.scales[SETUP]
    late_price = (state.weights[LATE_JOBS] + TIE_WEIGHT) / shop.scales[LATE_JOBS]
    for batch in shop.genes[state.placed :]:
        setup, start = follow(shop, state.family, state.end, batch)
        family = shop.family[batch]
        key = _WASTE_PRICE * jobs_per_time * (start - state.end) - state.urgency[batch]
        if state.rule == SHORTLIST:
            extra = setup - _ENTRY_REBATE * state.entry[family] if family != state.family else -_return_setup(state)
            key = setup_price * extra + late_price * key
        elif state.rule == EDD:
            key = state.earliest_due[batch]
        elif state.rule == LEAST_SETUP:
            key = setup + 1e-9 * math.log1p(state.earliest_due[batch])
        elif state.rule == RELEASE:
            key = shop.release[batch] + 1e-9 * math.log1p(state.earliest_due[batch])
        nominate(state, key, batch, 0, 0)


@kernel
def _return_setup(state: BatchingDispatch) -> float:
    setups, total = state.simulator.setups, 0.0
    for other in range(len(state.entry)):
        total += setups[other, state.family]
    return _RETURN_CHANCE * total / len(state.entry)


@decide.implement
def take_decision(state: BatchingDispatch, row: int) -> bool:
    shop, batch = state.simulator, state.picks[row, 0]
    shift(shop.genes, find(shop.genes, batch), state.placed)
    setup, start = follow(shop, state.family, state.end, batch)
    changed = shop.family[batch] != state.family
    state.family, state.end = shop.family[batch], start + shop.duration[batch]
    state.setups += setup
    state.late += late_jobs(shop, batch, start)
    state.work_left = max(state.work_left - shop.duration[batch], 0.0)
    state.family_left[state.family] -= 1
    state.placed += 1
    if changed:
        _find_entries(state)
    return state.placed == len(shop.genes)


def decisions(instance: BatchingInstance, state: BatchingDispatch) -> Decisions:
    return {"batch": state.picks[: state.count, 0].copy()}
