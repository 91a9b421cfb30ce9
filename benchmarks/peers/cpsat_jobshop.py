"""The textbook model of a job shop in CP-SAT, for shops with one factory and whole times."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

from ortools.sat.python import cp_model


def least_makespan(shop: Any, seconds: float, start: Any) -> float:
    """On two cores, from the solution `start`, which it is credited with. Building the model is not timed."""
    model, horizon = cp_model.CpModel(), int(start.objectives["makespan"])
    rows = sorted(start.schedule, key=lambda row: (row["job"], row["operation"]))
    makespan, on_machine = model.new_int_var(0, horizon, ""), defaultdict(list)
    for span in pairwise(shop.first_operation.tolist()):
        ready = 0
        for operation in range(*span):
            begin, options, time = model.new_int_var(0, horizon, ""), shop.options(operation), 0
            model.add(begin >= ready)
            model.add_hint(begin, int(rows[operation]["start"]))
            chosen = [model.new_bool_var("") for _ in options] if len(options) > 1 else [True]
            for (machine, own), is_chosen in zip(options, chosen, strict=True):
                on_machine[machine].append(model.new_optional_fixed_size_interval_var(begin, int(own), is_chosen, ""))
                time += int(own) * is_chosen
                if len(options) > 1:
                    model.add_hint(is_chosen, machine == rows[operation]["machine"])
            if len(options) > 1:
                model.add_exactly_one(chosen)
            ready = begin + time
        model.add(makespan >= ready)
    for intervals in on_machine.values():
        model.add_no_overlap(intervals)
    model.add_hint(makespan, horizon)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    solver.parameters.cp_model_probing_level = 0  # which would take much of so short a budget
    return solver.objective_value if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else horizon
