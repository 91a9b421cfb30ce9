"""What an agent sees of each batch."""

import math
from typing import Annotated, NamedTuple

from ...kernels import Floats2, inlined, kernel
from ...kernels.arrays import fill
from ..dispatching import describe, squash
from ..features import numbered
from .dispatch import TIE_WEIGHT, BatchingDispatch
from .simulator import LATE_JOBS, SETUP, follow, late_jobs


class Columns(NamedTuple):
    """All but `same_family` and `late_now` are then squashed into (-1, 1).

    A job is savable if it is on time when its batch starts as soon as it can, and a batch is savable if it has such a
    job. A batch must start by the last time that keeps half of its savable jobs on time.
    """

    rule_gap: Annotated[int, "(Its shortlist value - row 0's) / the weighted price of a mean setup and a late batch"]
    setup: Annotated[int, "The setup before it / the mean setup"]
    extra_setup: Annotated[int, "(The setup before it - the least setup into its family) / the mean setup"]
    same_family: Annotated[int, "1 if it is of the last batch's family"]
    wait: Annotated[int, "The idle time until its release / the mean batch time"]
    duration: Annotated[int, "Its processing time / the mean batch time"]
    jobs: Annotated[int, "Its number of jobs / the mean batch size"]
    late_now: Annotated[int, "The share of its jobs that are late if it goes next"]
    late_soon: Annotated[int, "Its extra late jobs if it started one mean batch time later / the mean batch size"]
    late_at_end: Annotated[int, "Its extra late jobs if it came after all the other work / the mean batch size"]
    slack: Annotated[int, "The time until its next job turns late (the work left if all have) / 3 mean batch times"]
    urgency: Annotated[int, "Its jobs at risk of turning late / the mean batch size, weighted up if the batch is short"]
    family_left: Annotated[int, "The number of its family's other waiting batches / 2"]
    family_urgency: Annotated[int, "The sum of `urgency`, before squashing, over its family's other waiting batches"]
    last_family_left: Annotated[int, "The number of waiting batches in the last batch's family / 2"]
    batches_left: Annotated[int, "The number of waiting batches / 10"]
    onward_setup: Annotated[int, "2 x the least setup from its family to another waiting one / the mean setup - 1.5"]
    remoteness: Annotated[int, "4 x (the average setup from its family to the other waiting ones / the mean setup - 1)"]
    family_wait: Annotated[int, "The time from its end until its whole family is released / 3 mean batch times"]
    family_slack: Annotated[int, "The time from its start until a batch of its family must start / 3 mean batch times"]
    room: Annotated[int, "(The time until it must start - the work that must start sooner) / 2 mean batch times"]
    harm: Annotated[int, "The jobs of the other batches that must start before it would end / the mean batch size"]
    overload: Annotated[int, "(Now + the savable batches' work - the latest that one must end) / 3 mean batch times"]


COLUMN = numbered(Columns)
_RELEASED, _LATEST, _ONWARD, _REMOTENESS = range(4)  # the rows of `BatchingDispatch.remaining`
_FAR = 1e6  # in place of infinity, which cannot be squashed


class _Per(NamedTuple):
    """1 / a batch's typical duration, number of jobs, and setup."""

    time: float
    job: float
    setup: float


@kernel
def _survey_batches(state: BatchingDispatch) -> float:
    """Fill in `latest`, and the families' times. Returns by how much the savable work overruns its latest end."""
    shop, remaining = state.simulator, state.remaining
    fill(remaining[_RELEASED], 0.0)
    fill(remaining[_LATEST], math.inf)
    work, last_due = 0.0, state.end
    for batch in shop.genes[state.placed :]:
        family, first, start = shop.family[batch], shop.first_job[batch], max(state.end, shop.release[batch])
        on_time = shop.first_job[batch + 1] - first - late_jobs(shop, batch, start)
        state.latest[batch] = shop.breakpoints[first + (on_time - 1) // 2] if on_time else math.inf
        remaining[_RELEASED, family] = max(remaining[_RELEASED, family], shop.release[batch])
        remaining[_LATEST, family] = min(remaining[_LATEST, family], state.latest[batch])
        if on_time:
            work, last_due = work + shop.duration[batch], max(last_due, state.latest[batch] + shop.duration[batch])
    return state.end + work - last_due


@kernel
def _survey_setups(state: BatchingDispatch) -> None:
    setups, remaining = state.simulator.setups, state.remaining
    for family in range(len(state.entry)):
        least, total, others = math.inf, 0.0, 0
        if state.family_left[family]:
            for other in range(len(state.entry)):
                if other != family and state.family_left[other]:
                    least, total, others = min(least, setups[family, other]), total + setups[family, other], others + 1
        remaining[_ONWARD, family], remaining[_REMOTENESS, family] = least if others else 0.0, total / max(others, 1)


@describe.implement
def describe_decisions(state: BatchingDispatch, table: Floats2) -> None:
    shop, batches = state.simulator, len(state.simulator.genes)
    per_setup = (batches * len(state.entry)) ** 0.5 / shop.scales[SETUP]
    per = _Per(1 / shop.mean_duration, batches / len(shop.breakpoints), per_setup)
    key_unit = state.weights[SETUP] / per.setup / shop.scales[SETUP]
    key_unit += (state.weights[LATE_JOBS] + TIE_WEIGHT) / per.job / shop.scales[LATE_JOBS]
    overload = squash(_survey_batches(state) * per.time / 3)
    _survey_setups(state)
    for row in range(state.count):
        batch = state.picks[row, 0]
        setup, start = follow(shop, state.family, state.end, batch)
        table[row, COLUMN.rule_gap] = squash((state.keys[row] - state.keys[0]) / key_unit)
        table[row, COLUMN.wait] = squash((start - state.end - setup) * per.time)
        table[row, COLUMN.duration] = squash(shop.duration[batch] * per.time)
        table[row, COLUMN.batches_left] = squash((batches - state.placed) / 10)
        table[row, COLUMN.overload] = overload
        _describe_jobs(state, table, row, start, per)
        _describe_family(state, table, row, setup, start, per)
        _describe_others(state, table, row, start, per)


@inlined
def _describe_jobs(state: BatchingDispatch, table: Floats2, row: int, start: float, per: _Per) -> None:
    shop, batch = state.simulator, state.picks[row, 0]
    jobs, late = shop.first_job[batch + 1] - shop.first_job[batch], late_jobs(shop, batch, start)
    # Until its next job would turn late; for a batch that is wholly late, until the end.
    slack = shop.breakpoints[shop.first_job[batch] + jobs - late - 1] - start if late < jobs else state.work_left
    last_start = max(state.end + state.work_left - shop.duration[batch], start)
    table[row, COLUMN.jobs] = squash(jobs * per.job)
    table[row, COLUMN.late_now] = late / jobs
    table[row, COLUMN.late_soon] = squash((late_jobs(shop, batch, start + shop.mean_duration) - late) * per.job)
    table[row, COLUMN.late_at_end] = squash((late_jobs(shop, batch, last_start) - late) * per.job)
    table[row, COLUMN.slack] = squash(slack * per.time / 3)
    table[row, COLUMN.urgency] = squash(state.urgency[batch] * per.job)


@inlined
def _describe_family(state: BatchingDispatch, table: Floats2, row: int, setup: float, start: float, per: _Per) -> None:
    batch, remaining = state.picks[row, 0], state.remaining
    family, end = state.simulator.family[batch], start + state.simulator.duration[batch]
    table[row, COLUMN.setup] = squash(setup * per.setup)
    table[row, COLUMN.extra_setup] = squash((setup - state.entry[family]) * per.setup)
    table[row, COLUMN.same_family] = family == state.family
    table[row, COLUMN.family_left] = squash((state.family_left[family] - 1) / 2)
    table[row, COLUMN.family_urgency] = squash((state.family_urgency[family] - state.urgency[batch]) * per.job)
    table[row, COLUMN.last_family_left] = squash(state.family_left[state.family] / 2) if state.placed else 0.0
    table[row, COLUMN.onward_setup] = squash(2 * remaining[_ONWARD, family] * per.setup - 1.5)
    table[row, COLUMN.remoteness] = squash(4 * (remaining[_REMOTENESS, family] * per.setup - 1))
    table[row, COLUMN.family_wait] = squash(max(remaining[_RELEASED, family] - end, 0.0) * per.time / 3)
    table[row, COLUMN.family_slack] = squash(min((remaining[_LATEST, family] - start) * per.time / 3, _FAR))


@inlined
def _describe_others(state: BatchingDispatch, table: Floats2, row: int, start: float, per: _Per) -> None:
    shop, batch = state.simulator, state.picks[row, 0]
    end, before, harm = start + shop.duration[batch], 0.0, 0.0
    for other in shop.genes[state.placed :]:
        before += shop.duration[other] * (state.latest[other] < state.latest[batch])
        harm += (shop.first_job[other + 1] - shop.first_job[other]) * ((state.latest[other] < end) & (other != batch))
    table[row, COLUMN.room] = squash(min((state.latest[batch] - start - before) * per.time / 2, _FAR))
    table[row, COLUMN.harm] = squash(harm * per.job)
