"""Annealing that starts from the shipped dispatch agent's schedules, as well as from the rules'."""

from ..metaheuristics.annealing import anneal
from ..metaheuristics.rules import seed_archive
from ..metaheuristics.run import Run
from .playing import roll_out, usual_rows
from .shipped import shipped_agent

_LEAST_GENES = 300  # on a smaller instance, annealing has soon forgotten where it started


def anneal_with_head_start(run: Run) -> None:
    seed_archive(run)
    if len(run.simulator.genes) >= _LEAST_GENES:
        agent = shipped_agent(run.instance.problem, "Dispatch")
        roll_out(run, agent, 7 if len(run.objectives) > 1 else 1, usual_rows(agent), 0.0, until=0.4)
    anneal(run)
