"""Machine-level production planning across plants, of Yuan et al. (2024)."""

from pathlib import Path

from ..contract import Problem
from . import (
    chart,
    checker,
    decisions,
    dispatch,
    features,
    generator,
    guide,
    instance,
    model,
    operators,
    sheets,
    simulator,
    view,
)

PROBLEM = Problem(
    name="planning",
    summary="production planning across plants, with lots, bills of materials and shipping",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES,
    parse=instance.parse,
    obstacle=model.obstacle,
    sheets=sheets.FORMS,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    parts=("price", "thrift", "lead", "daring", "choice"),
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    shape={
        "products": lambda instance: instance.products,
        "plants": lambda instance: instance.plants,
        "periods": lambda instance: instance.periods,
        "routes": lambda instance: len(instance.routes),
    },
    work=Path(__file__).with_name("work.json"),
    dispatch=dispatch.dispatch,
    features=features.COLUMN._fields,
    rules=dispatch.RULES,
    decisions=decisions.decisions,
    guide=guide.PlanningGuide,
    full_view=view.FULL_VIEW,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
