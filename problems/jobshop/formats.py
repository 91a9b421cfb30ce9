"""The text layouts of job shop benchmarks, each read into the JSON fields."""

from collections.abc import Iterable
from functools import partial
from itertools import accumulate, pairwise
from typing import Any

from ...tools.errors import InputError
from ...tools.files.tokens import Tokens
from .instance import MAX_OPTIONS

MAX_MACHINES = 100_000


def read_fjsp(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines` and perhaps the mean flexibility, then the jobs, with machines from 1."""
    jobs, machines = _size(tokens)
    if not tokens.at_line_start():
        tokens.real("the mean flexibility")
    return _flexible(tokens, jobs, machines, first=1)


def read_fjsp0(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines`, then the jobs, with machines from 0."""
    return _flexible(tokens, *_size(tokens), first=0)


def read_routes(tokens: Tokens) -> tuple[int, list[list[tuple[int, float]]]]:
    """`jobs machines`, then for each job that many `machine time` pairs, with machines from 0."""
    jobs, machines = _size(tokens)
    tokens.end_row("the header")
    routes = []
    for job in range(jobs):
        routes.append([read_pair(tokens, f"job {job}, operation {step}", machines, 0) for step in range(machines)])
        tokens.end_row(f"job {job}")
    return machines, routes


def rigid_shop(machines: int, routes: Iterable[Iterable[tuple[int, float]]]) -> dict[str, Any]:
    """Each operation has one machine."""
    jobs = [{"operations": [{"options": [pair]} for pair in route]} for route in routes]
    return {"factory_of_machine": [0] * machines, "jobs": jobs}


def read_jsp(tokens: Tokens) -> dict[str, Any]:
    return rigid_shop(*read_routes(tokens))


def read_reentrant(tokens: Tokens) -> dict[str, Any]:
    """As `jsp`, but a job has any number of pairs, and then `-1 -1` (Da Col and Teppan 2022)."""
    jobs, machines = _size(tokens)
    tokens.end_row("the header")
    if not tokens.ends_in("-1", "-1"):
        raise InputError("the last job does not end in -1 -1")
    routes: list[list[tuple[int, float]]] = []
    for job in range(jobs):
        routes.append([])
        while not tokens.is_next("-1"):
            routes[job].append(read_pair(tokens, f"job {job}, operation {len(routes[job])}", machines, 0))
        tokens.keyword("-1")
        tokens.keyword("-1")
        tokens.end_row(f"job {job}")
    return rigid_shop(machines, routes)


def read_stages(tokens: Tokens, by_job: bool) -> tuple[list[int], list[list[float]]]:
    """A hybrid flow shop: `jobs stages`, the machines of each stage, then a line of times for each job or stage.

    Gives the machines of each stage, and the times of each job.
    """
    jobs, stages = tokens.count("jobs"), tokens.count("stages")
    tokens.end_row("the header")
    machines = [tokens.whole(f"the number of machines at stage {stage}", 1, MAX_MACHINES) for stage in range(stages)]
    tokens.end_row("the line of machines")
    if by_job:
        return machines, tokens.matrix("job", jobs, "stage", stages, whole=True)
    return machines, [
        list(times) for times in zip(*tokens.matrix("stage", stages, "job", jobs, whole=True), strict=True)
    ]


def read_hybrid(tokens: Tokens, by_job: bool) -> dict[str, Any]:
    """An operation may use any machine of its stage. A job skips a stage that takes it no time."""
    counts, times = read_stages(tokens, by_job)
    if sum(counts) > MAX_MACHINES or sum(counts) * len(times) > MAX_OPTIONS:
        raise InputError(f"{sum(counts):,} machines for {len(times):,} jobs are over the limits")
    stages = [range(first, stop) for first, stop in pairwise(accumulate(counts, initial=0))]
    jobs = [
        {
            "operations": [
                {"options": [[each, time] for each in stage]} for stage, time in zip(stages, own, strict=True) if time
            ]
        }
        for own in times
    ]
    return {"factory_of_machine": [0] * sum(counts), "jobs": jobs}


def read_taillard(tokens: Tokens) -> dict[str, Any]:
    """A caption, `jobs machines` with two seeds and two bounds, and then the two matrices, each under a caption."""
    tokens.caption()
    jobs, machines = _size(tokens)
    while not tokens.at_line_start():
        tokens.whole("a seed or a bound", 0, 2**31)
    times = _captioned(tokens, "times", jobs, machines)
    return _from_matrices(times, _captioned(tokens, "machines", jobs, machines))


def read_two_matrices(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines`, a row of times for each job, and then a row of machines for each."""
    jobs, machines = _size(tokens)
    tokens.end_row("the header")
    times = tokens.matrix("job", jobs, "step", machines)
    return _from_matrices(times, tokens.matrix("job", jobs, "step", machines, "machine"))


def _captioned(tokens: Tokens, caption: str, jobs: int, machines: int) -> list[list[float]]:
    if tokens.caption().strip(" :") != caption:
        raise tokens.error(f"expected the caption {caption.title()!r}")
    return tokens.matrix("job", jobs, "step", machines, caption.removesuffix("s"))


def _from_matrices(times: list[list[float]], orders: list[list[float]]) -> dict[str, Any]:
    """Each job visits each machine once, so the machines may be numbered from 0 or from 1."""
    machines, first = len(orders[0]), int(min(orders[0]) > 0)
    for job, order in enumerate(orders):
        if sorted(order) != list(range(first, first + machines)):
            raise InputError(f"job {job} must visit each of the machines {first} to {first + machines - 1} once")
    numbers = ([int(machine) - first for machine in order] for order in orders)
    return rigid_shop(machines, map(zip, numbers, times))


def _size(tokens: Tokens) -> tuple[int, int]:
    return tokens.count("jobs"), tokens.whole("the number of machines", 1, MAX_MACHINES)


def _flexible(tokens: Tokens, jobs: int, machines: int, first: int) -> dict[str, Any]:
    """A job is its number of operations; an operation is a count, and that many `machine time` pairs."""
    tokens.end_row("the header")
    read = []
    for job in range(jobs):
        operations = []
        for step in range(tokens.count(f"operations of job {job}")):
            name = f"job {job}, operation {step}"
            count = tokens.whole(f"the number of machines for {name}", 1, machines)
            operations.append({"options": [read_pair(tokens, name, machines, first) for _ in range(count)]})
        tokens.end_row(f"job {job}")
        read.append({"operations": operations})
    return {"factory_of_machine": [0] * machines, "jobs": read}


def read_pair(tokens: Tokens, name: str, machines: int, first: int) -> tuple[int, float]:
    machine = tokens.whole(f"a machine for {name}")
    if not first <= machine < first + machines:
        raise tokens.error(
            f"{name}: there is no machine {machine}; they are numbered {first} to {first + machines - 1}"
        )
    return machine - first, tokens.real(f"a time for {name}")


LAYOUTS = {
    "fjsp": read_fjsp,
    "fjsp0": read_fjsp0,
    "jsp": read_jsp,
    "taillard-jsp": read_taillard,
    "jsp-reentrant": read_reentrant,
}
BARE_LAYOUTS = {"two-matrices": read_two_matrices}
SPARE_LAYOUTS = {
    "hybrid-by-stage": partial(read_hybrid, by_job=False),
    "hybrid-by-job": partial(read_hybrid, by_job=True),
}
