"""The text layouts of the benchmarks with setups, assembly and workers, each read into the JSON fields."""

from typing import Any

from ...tools.files.tokens import Tokens
from ..jobshop.formats import MAX_MACHINES, read_fjsp, read_pair
from .parsing import MAX_WORKERS


def read_setups(tokens: Tokens) -> dict[str, Any]:
    """As `fjsp`, and then a matrix of changeovers for each machine, over the jobs or over all the operations."""
    shop = read_fjsp(tokens)
    jobs, machines = shop["jobs"], len(shop["factory_of_machine"])
    operations = [(number, operation) for number, job in enumerate(jobs) for operation in job["operations"]]
    by_job = tokens.line_lengths()[:1] != [len(operations)]
    kind, size = ("job", len(jobs)) if by_job else ("operation", len(operations))
    for number, (job, operation) in enumerate(operations):
        operation["family"] = job if by_job else number
    matrices = [tokens.matrix(kind, size, kind, size, f"setup on machine {machine}") for machine in range(machines)]
    return {"machines": [{"setups": matrix} for matrix in matrices], "jobs": jobs}


def read_assembly(tokens: Tokens) -> dict[str, Any]:
    """`operations arcs machines`, a line for each arc and one for each operation, all from 0 (Birgin et al. 2014)."""
    if tokens.line_lengths()[:2] == [2, 3]:  # some copies have two more numbers in front
        tokens.position += 2
    tokens.expect_line("the header", 3)
    count, arcs = tokens.count("operations"), tokens.count("arcs")
    machines, links = tokens.whole("the number of machines", 1, MAX_MACHINES), []
    for arc in range(arcs):
        tokens.expect_line(f"arc {arc}", 2)
        links.append([tokens.whole(f"an operation of arc {arc}", 0, count - 1) for _ in range(2)])
    tokens.end_row("the arcs")
    operations: list[dict[str, Any]] = []
    for number in range(count):
        options = tokens.whole(f"the number of machines for operation {number}", 1, machines)
        pairs = [read_pair(tokens, f"operation {number}", machines, 0) for _ in range(options)]
        operations.append({"options": pairs, "after": []})
        tokens.end_row(f"operation {number}")
    jobs = _connected_sets(count, links)
    step_of = {number: step for job in jobs for step, number in enumerate(job)}
    for earlier, later in links:
        operations[later]["after"].append(step_of[earlier])
    return {"machines": [{}] * machines, "jobs": [{"operations": [operations[each] for each in job]} for job in jobs]}


def _connected_sets(count: int, links: list[list[int]]) -> list[list[int]]:
    from scipy.sparse import coo_array, csgraph

    matrix = coo_array(([1] * len(links), tuple(zip(*links, strict=True))), shape=(count, count))
    sets: dict[int, list[int]] = {}
    for number, label in enumerate(csgraph.connected_components(matrix, directed=False)[1].tolist()):
        sets.setdefault(label, []).append(number)
    return list(sets.values())


def read_workers(tokens: Tokens) -> dict[str, Any]:
    """As `fjsp`, with the workers in the header and a list of `worker time` pairs in place of each time."""
    tokens.expect_line("the header", 3)
    count, machines = tokens.count("jobs"), tokens.whole("the number of machines", 1, MAX_MACHINES)
    workers, jobs = tokens.whole("the number of workers", 1, MAX_WORKERS), []
    tokens.end_row("the header")
    for job in range(count):
        steps = range(tokens.count(f"operations of job {job}"))
        options = [_crews(tokens, f"job {job}, operation {step}", machines, workers) for step in steps]
        jobs.append({"operations": [{"options": own} for own in options]})
        tokens.end_row(f"job {job}")
    return {"machines": [{}] * machines, "workers": workers, "jobs": jobs}


def _crews(tokens: Tokens, name: str, machines: int, workers: int) -> list[tuple[int, float, int]]:
    options = []
    for _ in range(tokens.whole(f"the number of machines for {name}", 1, machines)):
        machine = tokens.whole(f"a machine for {name}", 1, machines) - 1
        for _ in range(tokens.whole(f"the number of workers for {name}", 1, workers)):
            worker = tokens.whole(f"a worker for {name}", 1, workers) - 1
            options.append((machine, tokens.real(f"a time for {name}"), worker))
    return options


LAYOUTS = {"fjsp-setups": read_setups, "fjsp-assembly": read_assembly, "fjsp-workers": read_workers}
