"""The longest paths through operations that follow each other on a machine, which estimate a move at once."""

from ...kernels import inlined
from .graph import Graph, ready, rest

# The longest path through them for each way in and out: by the machine at both ends, in by a job and out by the
# machine, in by the machine and out by a job, and by a job at both ends.
Stretch = tuple[float, float, float, float]


@inlined
def alone(graph: Graph, operation: int) -> Stretch:
    head, time, tail = ready(graph, operation), graph.time[operation], rest(graph, operation)
    return time, head + time, time + tail, head + time + tail


@inlined
def joined(first: Stretch, second: Stretch) -> Stretch:
    time, job_in, job_out, job_both = first
    next_time, next_in, next_out, next_both = second
    return (
        time + next_time,
        max(job_in + next_time, next_in),
        max(job_out, time + next_out),
        max(job_both, next_both, job_in + next_out),
    )


@inlined
def longest_path(stretch: Stretch, free: float, tail: float) -> float:
    """If its machine is `free` from then, and the operation after it has that `tail`."""
    time, job_in, job_out, job_both = stretch
    return max(free + time + tail, job_in + tail, free + job_out, job_both)
