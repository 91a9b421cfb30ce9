"""The distributed flexible job shop with due windows of Li et al. (2018)."""

from ..contract import Problem
from . import chart, checker, dispatch, features, formats, generator, instance, operators, plan, simulator

PROBLEM = Problem(
    name="jobshop",
    summary="distributed flexible job shop with due windows",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES[:3],
    parse=instance.parse,
    layouts=formats.LAYOUTS,
    adapt=instance.adapt,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    dispatch=plan.new_plan,
    features=features.COLUMN._fields,
    rules=dispatch.RULES,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
