"""The dynamic shop under the rule SPT, in plain SimPy: a process for each job, and a resource for each machine."""

from typing import Any

import simpy


def mean_flow_time(document: dict[str, Any]) -> float:
    """For a scenario with one machine for each operation, and no breakdowns."""
    clock, flows = simpy.Environment(), {}
    machines = [simpy.PriorityResource(clock) for _ in range(document["machines"])]

    def make(number: int, job: dict[str, Any]) -> Any:
        for operation in job["operations"]:
            [(machine, time)] = operation["options"]
            with machines[machine].request(priority=(time, number)) as turn:
                yield turn
                yield clock.timeout(time)
        flows[number] = clock.now - job["release"]

    def release() -> Any:
        for number, job in enumerate(document["jobs"]):
            yield clock.timeout(job["release"] - clock.now)
            clock.process(make(number, job))

    clock.process(release())
    clock.run()
    first, count = document["warm_up"], document["measured"]
    return sum(flows[number] for number in range(first, first + count)) / count
