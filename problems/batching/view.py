"""The full view of a batching schedule. An action is the next batch."""

from typing import Any

import numpy as np

from ...kernels import Floats, Ints
from ..dispatching import take
from ..guiding import Decisions
from ..viewing import COUNT, INDEX, REAL, Array, FullView, View, allow, by_owner, carry_out, show
from .dispatch import BatchingDispatch
from .instance import BatchingInstance
from .simulator import follow, late_jobs

GIVEN = {
    "setup": Array(REAL, "families families", "The setup time from one family to another"),
    "initial_setup": Array(REAL, "families", "The setup time before the first batch"),
    "family": Array(INDEX, "batches", "The batch's family"),
    "release": Array(REAL, "batches", "The batch's release time"),
    "job_count": Array(COUNT, "batches", "The number of the batch's jobs"),
    "times": Array(REAL, "batches jobs", "The job's processing time"),
    "due": Array(REAL, "batches jobs", "The job's due time"),
}
MADE = {
    "order": Array(INDEX, "batches", "The batch's place in the sequence"),
    "start": Array(REAL, "batches", "When the batch starts, after its setup"),
    "end": Array(REAL, "batches", "When the batch ends"),
    "late_jobs": Array(COUNT, "batches", "How many of the batch's jobs are late"),
    "last_family": Array(INDEX, "1", "The family of the last batch"),
    "machine_free": Array(REAL, "1", "When the next setup can begin"),
}


class BatchingView(View):
    state: BatchingDispatch
    order: Ints
    start: Floats
    end: Floats
    late_jobs: Ints
    last_family: Ints
    machine_free: Floats


def _values(instance: BatchingInstance) -> dict[str, Any]:
    return {name: getattr(instance, name) for name in ("setup", "initial_setup", "family", "release")} | {
        "job_count": np.diff(instance.first_job),
        "times": by_owner(instance.first_job, instance.time),
        "due": by_owner(instance.first_job, instance.due),
    }


@show.implement
def show_state(view: BatchingView) -> None:
    view.last_family[0], view.machine_free[0] = view.state.family if view.state.placed else -1, view.state.end


@allow.implement
def allow_batches(view: BatchingView) -> None:
    for batch in view.state.simulator.genes[view.state.placed :]:
        view.action_mask[batch] = True


@carry_out.implement
def place_batch(view: BatchingView, action: int) -> None:
    state, shop = view.state, view.state.simulator
    start = follow(shop, state.family, state.end, action)[1]
    view.order[action], view.late_jobs[action] = state.placed, late_jobs(shop, action, start)
    view.start[action], view.end[action] = start, start + shop.duration[action]
    take(state, action, 0, 0)


def _decisions(instance: BatchingInstance, view: BatchingView, actions: np.ndarray) -> Decisions:
    return {"batch": actions}


FULL_VIEW = FullView[BatchingInstance](
    sizes={
        "batches": lambda instance: instance.batches,
        "jobs": lambda instance: np.diff(instance.first_job).max(),
        "families": lambda instance: instance.families,
    },
    actions=lambda sizes: sizes["batches"],
    given=GIVEN,
    values=_values,
    made=MADE,
    record=BatchingView,
    decisions=_decisions,
)
