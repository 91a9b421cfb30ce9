"""The energy-efficient distributed assembly no-wait flow shop of Zhao et al. (2022)."""

from ..contract import Problem
from . import chart, checker, dispatch, features, formats, generator, instance, operators, simulator

PROBLEM = Problem(
    name="nowait",
    summary="distributed assembly no-wait flow shop with speed levels",
    objectives=("makespan", "energy", "imbalance"),
    default_objectives=("makespan", "energy", "imbalance"),
    parse=instance.parse,
    layouts=formats.LAYOUTS,
    adapt=instance.adapt,
    builtins=generator.BUILTINS,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    dispatch=dispatch.dispatch,
    features=features.FEATURES,
    rules=dispatch.RULES,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
