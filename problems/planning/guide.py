"""Following a teacher's plan, as far as decisions that do not choose their own quantities can."""

from collections.abc import Sequence

import numpy as np

from ..guiding import Advice, Decisions, first_by
from ..result import Row
from .builder import Builder
from .dispatch import PlanningDispatch
from .instance import PlanningInstance
from .model import model
from .plan import new_plan, write_rows

# These were tuned by hand, on generated instances.
_OTHER_MACHINE = 0.25  # a lot on another machine misses by as much as one with this share too many
# As a share of a unit's worth. Once off the teacher's plan, following it at any price costs more than ignoring it.
_MISS_PRICE = 0.1


class PlanningGuide:
    """A decision agrees if the teacher's plan has room for all that it makes, substitutes, ships and delivers."""

    def __init__(self, instance: PlanningInstance, schedule: Sequence[Row]) -> None:
        self._plan = new_plan(model(instance))
        write_rows(instance, model(instance), self._plan, schedule)

    def __call__(self, state: PlanningDispatch, decisions: Decisions) -> Advice:
        if not decisions:  # the plan had no choice
            return Advice(0, True)
        builder, plant, adds = state.simulator.builder, decisions["plant"], decisions["adds"]
        ledger, cell = builder.ledger, (builder.ledger.period, builder.product)
        ways = zip(plant.tolist(), decisions["substitute"].tolist(), decisions["covers"].tolist(), strict=True)
        miss = np.array([self._flows_beyond(builder, *way) for way in ways])
        to_make = np.maximum(self._plan.made[cell] - ledger.plan.made[cell], 0)  # [plant]
        miss += np.maximum(adds - to_make[plant], 0) / np.maximum(adds, 1)
        miss += (decisions["kind"] == "nothing") & to_make.any()
        if adds.any():  # a lot moves whenever it grows, so only its last machine counts
            is_last = (adds > 0) & (adds >= to_make[plant])
            machines = ledger.model.route_machine[self._plan.route[cell]] - ledger.model.first_machine[:-1]
            miss += _OTHER_MACHINE * (is_last & (decisions["machine"] != machines[plant]))
        return first_by(
            miss == 0, decisions["unit_cost"] + _MISS_PRICE * ledger.delivered_worth[builder.product] * miss
        )

    def _flows_beyond(self, builder: Builder, plant: int, substitute: int, covers: int) -> float:
        """The shares of the units that would be substituted, shipped and delivered beyond the teacher's, added up."""
        ledger, product, target, plants = builder.ledger, builder.product, builder.target, builder.plants
        if target > plants:  # what is made ahead stays where it is
            return 0.0
        model, period, goal = ledger.model, ledger.period, target
        cells: list[tuple[str, tuple[int, ...]]] = []
        if substitute >= 0:
            first, goal = model.first_substitute.item(product), plant
            cells.append(("substituted", (period, first + model.substitute[first:].tolist().index(substitute), plant)))
        elif target == plants:
            goal = model.outlet.item(product, plant)
        while plant != goal:
            source, plant = plant, model.via.item(product, plant, goal)
            cells.append(("shipped", (period, product, source, plant)))
        if target == plants:
            cells.append(("delivered", (period, product, goal)))
        rooms = (getattr(self._plan, flow).item(cell) - getattr(ledger.plan, flow).item(cell) for flow, cell in cells)
        return sum((max(covers - max(room, 0), 0) / covers for room in rooms), 0.0)
