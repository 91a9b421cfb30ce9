"""Job shop and hybrid flow shop benchmarks as chains. They have no powers, prices or deadline of their own."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from ...tools.files.tokens import Tokens
from ..contract import Layout
from ..jobshop.formats import read_routes, read_stages

POWER, STANDBY_POWER = 10, 1  # kW


def read_jsp(tokens: Tokens) -> dict[str, Any]:
    """Each machine becomes a chain of one."""
    machines, routes = read_routes(tokens)
    return _fields([1] * machines, routes)


def read_hybrid(tokens: Tokens, by_job: bool) -> dict[str, Any]:
    machines, times = read_stages(tokens, by_job)
    return _fields(machines, map(enumerate, times))


def _fields(machines: list[int], routes: Iterable[Iterable[tuple[int, float]]]) -> dict[str, Any]:
    """An operation that takes no time is a stage that its job skips."""
    return {
        "chains": [{"machines": count, "power": POWER, "standby_power": STANDBY_POWER} for count in machines],
        "jobs": [{"operations": [{"chain": chain, "time": time} for chain, time in route if time]} for route in routes],
    }


LAYOUTS: dict[str, Layout] = {
    "jsp": read_jsp,
    "hybrid-by-stage": partial(read_hybrid, by_job=False),
    "hybrid-by-job": partial(read_hybrid, by_job=True),
}
