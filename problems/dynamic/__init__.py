"""A flexible job shop that does not know its future, after Holthaus and Rajendran (1997)."""

from functools import partial
from operator import attrgetter

from ..contract import Deciders, Problem
from . import (
    chart,
    checker,
    converting,
    dispatch,
    features,
    features_v1,
    forking,
    generator,
    guide,
    instance,
    rules,
    sheets,
    simulator,
    tables,
    view,
)

PROBLEM = Problem(
    name="dynamic",
    summary="flexible job shop with arrivals, breakdowns and uncertain times",
    objectives=tables.OBJECTIVES,
    default_objectives=("mean_flow_time", "mean_tardiness"),
    online=True,
    parse=instance.parse,
    converts={"jobshop": converting.from_job_shop},
    adapt=converting.adapt,
    sheets=sheets.FORMS,
    generate=generator.generate,
    sizes=generator.SIZES,
    genome=simulator.genome,
    simulator=simulator.simulator,
    operators=(),
    dispatch=dispatch.dispatch,
    features=features.COLUMN._fields,
    rules=rules.RULES,
    decisions=dispatch.decisions,
    guide=guide.DynamicGuide,
    full_view=view.FULL_VIEW,
    fork=forking.fork,
    deciders=Deciders[instance.Scenario]("machine", attrgetter("machines"), dispatch.deciding_machine),
    revisions={
        "Dispatch-v1": {
            "dispatch": partial(dispatch.dispatch, version=1),
            "features": (*features.COLUMN._fields, *features_v1.COLUMN._fields),
        }
    },
    schedule=simulator.schedule,
    check=checker.check,
    draw=chart.draw,
)
