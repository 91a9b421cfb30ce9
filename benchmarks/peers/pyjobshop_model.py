"""A general shop in PyJobShop, as far as it models one."""

from itertools import permutations
from typing import Any

import shopgym

WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "setup_time": "weight_total_setup_time",
}


def within_reach(shop: Any) -> Any:
    """The shop without what PyJobShop lacks: transport, shifts, and setups other than changeovers.

    Its changeovers go on through a break, so a shop keeps its breaks only if it has no changeovers.
    """
    fields = shop.to_dict() | {"transport": None}
    for machine in fields["machines"]:
        for name in ("shifts", "first_setups", *(["breaks"] if shop.setups.any() else [])):
            machine.pop(name, None)
    for job in fields["jobs"]:
        for operation in job["operations"]:
            operation.pop("setup", None)
    return shopgym.load(fields)


def solve(
    shop: Any, objective: str = "makespan", seconds: float = float("inf"), start: Any = None, **parameters: Any
) -> Any:
    """On two cores, with CP-SAT's `parameters`, from the schedule `start`. Building the model is not timed."""
    import pyjobshop

    model = pyjobshop.Model()
    machines = [
        model.add_machine([(int(start), int(end)) for start, end in shop.breaks_of(each)])
        for each in range(shop.machines)
    ]
    workers, tasks = [model.add_machine() for _ in range(shop.workers)], []
    for number in range(shop.jobs):
        due = int(shop.due[number]) if objective == "tardiness" else None
        job = model.add_job(int(shop.weight[number]), int(shop.release[number]), due_date=due)
        steps = shop.first_operation[number + 1] - shop.first_operation[number]
        tasks += [model.add_task(job, allow_breaks=shop.resumable and len(shop.breaks) > 0) for _ in range(steps)]
    users: list[set[int]] = [set() for _ in machines]
    for operation, task in enumerate(tasks):
        for machine, time, worker in shop.options(operation):
            model.add_mode(task, [machines[machine], *([workers[worker]] if worker >= 0 else [])], int(time))
            users[machine].add(operation)
        for earlier in shop.after(operation):
            model.add_end_before_start(tasks[earlier], task, int(shop.lag[earlier]))
    for machine, operations in enumerate(users if shop.families else []):
        for one, other in permutations(operations, 2):
            time = int(shop.setups[machine, shop.family[one], shop.family[other]])
            model.add_setup_time(machines[machine], tasks[one], tasks[other], time)
    model.set_objective(**{WEIGHTS[objective]: 1})
    first = start and _as_solution(shop, model.data(), start)
    return model.solve("ortools", seconds, display=False, num_workers=2, initial_solution=first, **parameters)


def _as_solution(shop: Any, data: Any, schedule: list[dict[str, Any]]) -> Any:
    import pyjobshop

    tasks = []
    for operation, row in enumerate(sorted(schedule, key=lambda row: (row["job"], row["operation"]))):
        crews = [(machine, worker) for machine, _, worker in shop.options(operation)]
        mode = int(shop.first_option[operation]) + crews.index((row["machine"], row.get("worker", -1)))
        pause = row["end"] - row["start"] - data.modes[mode].duration
        tasks.append(pyjobshop.ScheduledTask(mode, data.modes[mode].resources, row["start"], row["end"], breaks=pause))
    return pyjobshop.Solution(data, tasks)
