"""A run on this problem: its type, and how it ends."""

from ...metaheuristics.run import Run
from ...problems.dynamic.floor import Floor, write_genes
from ...problems.dynamic.instance import Scenario
from ...problems.dynamic.simulator import DynamicSimulator
from ...problems.simulation import evaluate

DynamicRun = Run[Scenario, DynamicSimulator]


def record_floor(run: DynamicRun, floor: Floor) -> None:
    """Keep the schedule of the real floor, once that is over."""
    write_genes(floor, run.simulator)
    evaluate(run.simulator)
    run.record(run.simulator)
