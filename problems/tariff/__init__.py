"""Networked industrial chains under time-of-use prices, of Li et al. (2024)."""

from pathlib import Path

from ..contract import Problem
from . import (
    chart,
    checker,
    dispatch,
    features,
    formats,
    generator,
    guide,
    instance,
    operators,
    pricing,
    public,
    sheets,
    simulator,
    view,
)

PROBLEM = Problem(
    name="tariff",
    summary="chains of identical machines under time-of-use electricity prices",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES,
    parse=instance.parse,
    layouts=formats.LAYOUTS,
    adapt=pricing.adapt,
    obstacle=instance.obstacle,
    sheets=sheets.FORMS,
    published=public.PUBLISHED,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    parts=("order", "wish", "reach"),
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    shape={
        "jobs": lambda instance: instance.jobs,
        "chains": lambda instance: len(instance.machines),
        "machines": lambda instance: instance.machines.sum(),
        "horizon": lambda instance: instance.horizon,
    },
    work=Path(__file__).with_name("work.json"),
    dispatch=dispatch.dispatch,
    features=features.COLUMN._fields,
    rules=dispatch.RULES,
    decisions=dispatch.decisions,
    guide=guide.TariffGuide,
    full_view=view.FULL_VIEW,
    encode=simulator.encode,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
