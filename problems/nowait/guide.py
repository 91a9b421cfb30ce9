"""Following a teacher's no-wait schedule: every line keeps its order, and every operation its speed."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, first_by, heads, queues
from ..result import Row
from .encoding import encode
from .instance import NoWaitInstance
from .simulator import simulator
from .state import ASSEMBLY, PRODUCT, NoWaitDispatch


class NoWaitGuide:
    def __init__(self, instance: NoWaitInstance, schedule: Sequence[Row]) -> None:
        shop = simulator(instance)
        encode(instance, shop, schedule)
        self._factory, self._lines = shop.factory.copy(), queues(shop.factory, instance.factories, shop.order)
        self._place = shop.sequence.argsort()  # [job] within a product, the lower goes first
        self._first_job = shop.sequence[shop.bounds[:-1]]  # [product]
        self._speed, self._assembly_speed = shop.speeds[shop.level], shop.speeds[shop.assembly_level]
        # [job, machine] How often the job's speed has changed so far.
        self._changes = (np.diff(shop.level, prepend=shop.level[:, :1]) != 0).cumsum(axis=1)
        self._start = np.full(instance.products, np.inf)
        np.minimum.at(self._start, [int(row["product"]) for row in schedule], [row["start"] for row in schedule])

    def __call__(self, state: NoWaitDispatch, decisions: Decisions) -> Advice:
        if state.phase == ASSEMBLY:
            gap = np.abs(decisions["speed"] - self._assembly_speed[state.product])
            return first_by(gap == 0, gap)
        if "speed" in decisions:
            return self._choose_speed(state, decisions)
        if state.phase == PRODUCT:
            return self._choose_product(state, decisions)
        return first_by(self._is_next(state, decisions["job"]), self._place[decisions["job"]])

    def _choose_product(self, state: NoWaitDispatch, decisions: Decisions) -> Advice:
        """On the full view, a product is chosen by its first job."""
        product, factory = decisions["product"], decisions["factory"]
        job = decisions.get("job", self._first_job[product])
        next_up = heads(self._lines, ~state.placed[self._lines] | (self._lines < 0))
        is_own = (next_up[factory] == product) & (job == self._first_job[product])
        if is_own.any():
            return Advice(int(np.where(is_own, self._start[product], np.inf).argmin()), True)
        return first_by(is_own, factory != self._factory[product], self._start[product], self._place[job])

    def _is_next(self, state: NoWaitDispatch, job: np.ndarray) -> np.ndarray:
        shop = state.simulator
        return self._place[job] == self._place[shop.sequence[state.next_place : shop.bounds[state.product + 1]]].min()

    def _choose_speed(self, state: NoWaitDispatch, decisions: Decisions) -> Advice:
        """Of two that agree, the one that sets more speeds at once."""
        job, first, last, speed = (decisions[term] for term in ("job", "machine", "last_machine", "speed"))
        is_steady = self._changes[job, first] == self._changes[job, last]
        is_own = is_steady & (speed == self._speed[job, first]) & self._is_next(state, job)
        if is_own.any():
            return Advice(int(np.where(is_own, last, -1).argmax()), True)
        machines = np.arange(state.machines)
        is_set = (first[:, None] <= machines) & (machines <= last[:, None])
        gap = (np.abs(self._speed[job] - speed[:, None]) * is_set).sum(axis=1) / (last - first + 1)
        return first_by(is_own, self._place[job], gap)
