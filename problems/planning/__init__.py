"""Machine-level production planning across plants, of Yuan et al. (2024)."""

from ..contract import Problem
from . import chart, checker, dispatch, features, generator, instance, model, operators, simulator

PROBLEM = Problem(
    name="planning",
    summary="production planning across plants, with lots, bills of materials and shipping",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES,
    parse=instance.parse,
    obstacle=model.obstacle,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    dispatch=dispatch.dispatch,
    features=features.COLUMN._fields,
    rules=dispatch.RULES,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
