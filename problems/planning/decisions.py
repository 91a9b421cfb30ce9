"""What the ways to cover a demand mean, in the terms of a plan's rows."""

import numpy as np

from ..guiding import Decisions
from .builder import LONG_LOT, LOT, NOTHING, SUBSTITUTE, Builder, kind_of, source_of
from .dispatch import PlanningDispatch
from .instance import PlanningInstance

_KINDS = np.array(["stock", "substitute", "lot", "long_lot", "nothing"])  # as the builder numbers them
_TERMS = ("period", "product", "demand_plant", "plant", "machine", "substitute", "covers", "adds")


def decisions(instance: PlanningInstance, state: PlanningDispatch) -> Decisions:
    return option_decisions(state, state.picks[: state.count, 0].tolist())


def option_decisions(state: PlanningDispatch, options: list[int]) -> Decisions:
    """Of some of the builder's options. A plan that has no choice to make has a single decision, with no terms."""
    if state.slot < 0:
        return {}
    builder = state.simulator.builder
    demand = builder.ledger.period, builder.product, builder.target if builder.target < builder.plants else -1
    kinds, *columns = np.array([_terms(builder, demand, option) for option in options]).T
    return {"kind": _KINDS[kinds]} | dict(zip(_TERMS, columns, strict=True)) | {"unit_cost": builder.keys[options]}


def _terms(builder: Builder, demand: tuple[int, int, int], option: int) -> tuple[int, ...]:
    model, product = builder.ledger.model, demand[1]
    kind, (plant, entry) = kind_of(builder.codes.item(option))[0], source_of(builder, option)
    machine, substitute, adds = -1, -1, 0
    if kind == NOTHING:
        plant = -1
    elif kind == SUBSTITUTE:
        substitute = model.substitute.item(entry)
    elif kind in (LOT, LONG_LOT):
        machine = model.route_machine.item(entry) - model.first_machine.item(plant)
        units = builder.sizes.item(option) - builder.ledger.units.item(model.group.item(product), plant)
        adds = units * model.per_unit.item(product)
    return kind, *demand, plant, machine, substitute, builder.covers.item(option), adds
