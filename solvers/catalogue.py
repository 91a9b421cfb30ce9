"""All the solvers of a problem, by name: the general ones, its own, its shipped agents and its rules."""

from functools import cache, partial

from ..agents.online import selectors
from ..agents.playing import shipped
from ..metaheuristics import annealing, moead, nsga2, nsga3, pso, random_search
from ..metaheuristics.rules import rule_solver
from ..problems.registry import get_problem, own_solvers
from .entry import Entry, SolverFunction, SolverTable, sharing

GENERAL: SolverTable = {
    "auto": sharing(annealing.anneal),
    "anneal": sharing(annealing.anneal),
    "nsga2": nsga2.nsga2,
    "nsga3": nsga3.nsga3,
    "moead": moead.moead,
    "pso": pso.pso,
    "uniform": selectors.uniform,
    "ucb": selectors.ucb,
    "q-learning": selectors.q_learning,
    "random": random_search.random_search,
}


@cache
def entries(problem: str) -> dict[str, Entry]:
    """A problem's own solver takes the place of any other of the same name. The rules come last."""
    described, own = get_problem(problem), own_solvers(problem)
    rules = {f"rule:{rule}": rule_solver(rule) for rule in described.rules}
    agents = {
        name: Entry(partial(shipped.shipped_solver, problem, name), shares_work=name in shipped.CONTROLLERS)
        for name in shipped.shipped_solvers(problem)
    }
    found = {**(GENERAL if described.operators else {}), **agents, **rules, **own}
    return {name: _as_entry(found[name]) for name in sorted(found, key=lambda name: name in rules)}


def solver_names(problem: str) -> list[str]:
    return list(entries(problem))


def _as_entry(solver: SolverFunction | Entry) -> Entry:
    return solver if isinstance(solver, Entry) else Entry(lambda: solver)
