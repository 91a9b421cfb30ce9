"""The flexible job shop with setups, assembly, transport, calendars, workers and energy, each of them optional."""

from pathlib import Path

from ..contract import Problem
from . import (
    chart,
    checker,
    converting,
    dispatch,
    encoding,
    features,
    formats,
    generator,
    guide,
    operators,
    parsing,
    public,
    rules,
    simulator,
    state,
    view,
)

PROBLEM = Problem(
    name="general",
    summary="flexible job shop with setups, assembly, transport, calendars, workers and energy",
    objectives=simulator.OBJECTIVES,
    default_objectives=simulator.OBJECTIVES[:1],
    parse=parsing.parse,
    layouts=formats.LAYOUTS,
    converts={"jobshop": converting.from_job_shop},
    published=public.PUBLISHED,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    parts=("order", "rank"),
    simulator=simulator.simulator,
    operators=operators.OPERATORS,
    shape={
        "jobs": lambda each: each.jobs,
        "machines": lambda each: each.machines,
        "workers": lambda each: each.workers,
        "options": lambda each: len(each.option_time) / each.operations,
        "shifts": lambda each: 1 + (len(each.shifts) + len(each.breaks) > 0),
    },
    work=Path(__file__).with_name("work.json"),
    dispatch=state.new_state,
    features=features.COLUMN._fields,
    rules=rules.RULES,
    decisions=dispatch.decisions,
    guide=guide.GeneralGuide,
    full_view=view.FULL_VIEW,
    encode=encoding.encode,
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
