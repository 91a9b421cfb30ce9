"""Serial-batch group scheduling on a rolling mill, of Zhao et al. (2021)."""

from pathlib import Path

from ..contract import Problem
from . import chart, checker, dispatch, features, generator, guide, instance, operators, sheets, simulator, view

PROBLEM = Problem(
    name="batching",
    summary="serial-batch group scheduling on one machine, with setups between families",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES,
    parse=instance.parse,
    sheets=sheets.FORMS,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    parts=("order",),
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    shape={
        "jobs": lambda instance: len(instance.time),
        "families": lambda instance: instance.families,
    },
    work=Path(__file__).with_name("work.json"),
    dispatch=dispatch.dispatch,
    features=features.COLUMN._fields,
    rules=dispatch.RULES,
    decisions=dispatch.decisions,
    guide=guide.BatchingGuide,
    full_view=view.FULL_VIEW,
    encode=simulator.encode,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
