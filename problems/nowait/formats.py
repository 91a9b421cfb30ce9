"""The text layouts of flow shop benchmarks, each read into the JSON fields."""

from typing import Any

from ...tools.files.tokens import Tokens
from ...tools.limits import MAX_FACTORIES
from .instance import PAPER_ENERGY


def flow_shop(times: list[list[float]], factories: int = 1) -> dict[str, Any]:
    """A job per product, no assembly and one speed: the makespan is the classic no-wait makespan."""
    return {
        "factories": factories,
        "times": times,
        "product_of_job": list(range(len(times))),
        "assembly_times": [0] * len(times),
        "speeds": [1.0],
        "power": [1.0],
        "standby_power": PAPER_ENERGY["standby_power"],
    }


def read_pairs(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines`, then for each job its `machine time` pairs, machines from 0."""
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    return flow_shop(_pairs(tokens, jobs, machines))


def read_distributed(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines`, `factories`, then as pairs."""
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    factories = tokens.whole("the number of factories", 1, MAX_FACTORIES)
    return flow_shop(_pairs(tokens, jobs, machines), factories)


def read_assembly(tokens: Tokens) -> dict[str, Any]:
    """As distributed, then the products' assembly times and each job's product, both numbered from 1."""
    fields = read_distributed(tokens)
    tokens.keyword("NumAssemblySet")
    products = tokens.count("products")
    tokens.keyword("ProTimeAssemblySet")
    assembly_times = {}
    for _ in range(products):
        product = tokens.whole("a product's number", 1, products)
        if product in assembly_times:
            raise tokens.error(f"product {product} is listed twice")
        assembly_times[product] = tokens.real(f"the assembly time of product {product}")
    tokens.keyword("NumJob_NumSet")
    product_of_job = {}
    for _ in fields["times"]:
        job = tokens.whole("a job's number", 1, len(fields["times"]))
        if job in product_of_job:
            raise tokens.error(f"job {job} is listed twice")
        product_of_job[job] = tokens.whole(f"the product of job {job}", 1, products)
    if empty := assembly_times.keys() - product_of_job.values():
        raise tokens.error(f"product {min(empty)} is empty: no job belongs to it")
    return {
        **fields,
        **PAPER_ENERGY,
        "product_of_job": [product - 1 for _, product in sorted(product_of_job.items())],
        "assembly_times": [time for _, time in sorted(assembly_times.items())],
    }


def read_taillard(tokens: Tokens) -> dict[str, Any]:
    """A caption, `jobs machines seed upper lower`, a caption, then a row of times for each machine.

    The bounds are for the ordinary flow shop, so they are dropped. The captions may be left out.
    """
    tokens.caption()
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    for what in ("the seed", "the upper bound", "the lower bound"):
        if tokens.at_line_start():
            raise tokens.error(f"the header ends before {what}")
        tokens.whole(what, 0, 2**31)
    tokens.end_row("the header")
    tokens.caption()
    rows = []
    for machine in range(machines):
        rows.append([tokens.real(f"the time of job {job} on machine {machine}") for job in range(jobs)])
        tokens.end_row(f"machine {machine}")
    return flow_shop([list(times) for times in zip(*rows, strict=True)])


def read_matrix(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines`, then a line of times for each job."""
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    tokens.end_row("the header")
    return flow_shop(tokens.matrix("job", jobs, "machine", machines))


def read_matrix_distributed(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines factories`, then a line of times for each job."""
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    factories = tokens.whole("the number of factories", 1, MAX_FACTORIES)
    tokens.end_row("the header")
    return flow_shop(tokens.matrix("job", jobs, "machine", machines), factories)


def read_matrix_by_machine(tokens: Tokens) -> dict[str, Any]:
    """`jobs machines` on one line, as in Taillard's files, then a line of times for each machine."""
    tokens.expect_line("the header", 2)
    jobs, machines = tokens.count("jobs"), tokens.count("machines")
    return flow_shop([list(times) for times in zip(*tokens.matrix("machine", machines, "job", jobs), strict=True)])


def read_machines_first(tokens: Tokens) -> dict[str, Any]:
    """`machines jobs`, then a line of times for each machine. Every such file fits the layout `matrix` too."""
    machines, jobs = tokens.count("machines"), tokens.count("jobs")
    tokens.end_row("the header")
    return flow_shop([list(times) for times in zip(*tokens.matrix("machine", machines, "job", jobs), strict=True)])


def _pairs(tokens: Tokens, jobs: int, machines: int) -> list[list[float]]:
    tokens.end_row("the header")
    times: list[list[float]] = []
    for job in range(jobs):
        times.append([])
        for machine in range(machines):
            if (found := tokens.whole(f"machine {machine} of job {job}")) != machine:
                raise tokens.error(f"job {job} needs machine {machine} next, as in any flow shop; found {found}")
            times[job].append(tokens.real(f"the time of job {job} on machine {machine}"))
        tokens.end_row(f"job {job}")
    return times


LAYOUTS = {"pairs": read_pairs, "distributed": read_distributed, "assembly": read_assembly, "taillard": read_taillard}
BARE_LAYOUTS = {
    "matrix": read_matrix,
    "matrix-distributed": read_matrix_distributed,
    "matrix-by-machine": read_matrix_by_machine,
}
SPARE_LAYOUTS = {"matrix-machines-first": read_machines_first}
