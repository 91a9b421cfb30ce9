"""The text layouts of job shop benchmarks, each read into the JSON fields."""

from collections.abc import Iterable
from typing import Any

from ...tools.errors import InputError
from ...tools.files.tokens import Tokens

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


LAYOUTS = {"fjsp": read_fjsp, "fjsp0": read_fjsp0, "jsp": read_jsp, "taillard-jsp": read_taillard}
BARE_LAYOUTS = {"two-matrices": read_two_matrices}
