"""Serial-batch group scheduling on a rolling mill, of Zhao et al. (2021)."""

from ..contract import Problem
from . import chart, checker, dispatch, features, generator, instance, operators, simulator

PROBLEM = Problem(
    name="batching",
    summary="serial-batch group scheduling on one machine, with setups between families",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES,
    parse=instance.parse,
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
