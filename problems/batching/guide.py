"""Following a teacher's batching schedule: the batches keep their order."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions
from ..result import Row
from .dispatch import BatchingDispatch
from .instance import BatchingInstance
from .simulator import batch_order


class BatchingGuide:
    def __init__(self, instance: BatchingInstance, schedule: Sequence[Row]) -> None:
        self._place = np.argsort(batch_order(schedule))  # [batch]

    def __call__(self, state: BatchingDispatch, decisions: Decisions) -> Advice:
        places = self._place[decisions["batch"]]
        choice = int(places.argmin())
        return Advice(choice, bool(places[choice] == self._place[state.simulator.genes[state.placed :]].min()))
