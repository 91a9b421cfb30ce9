"""All the solvers of a problem, by name: the general ones, its own, its shipped agents and its rules."""

from functools import cache, partial

from ..agents.online import selectors
from ..agents.playing import shipped
from ..agents.playing.rollouts import as_solver
from ..metaheuristics import annealing, moead, nsga2, nsga3, pso, random_search
from ..metaheuristics.rules import rule_solver
from ..problems.registry import get_problem, own_solvers
from .entry import Entry, SolverFunction, SolverTable

GENERAL: SolverTable = {
    "auto": annealing.anneal,
    "anneal": annealing.anneal,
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
    """A problem's own solver takes the place of a general one of the same name."""
    rules = {f"rule:{rule}": rule_solver(rule) for rule in get_problem(problem).rules}
    agents = {name: Entry(partial(_shipped, problem, name)) for name in shipped.shipped_solvers(problem)}
    return {name: _as_entry(each) for name, each in {**GENERAL, **own_solvers(problem), **agents, **rules}.items()}


def solver_names(problem: str) -> list[str]:
    return list(entries(problem))


def _shipped(problem: str, name: str) -> SolverFunction:
    return as_solver(shipped.shipped_agent(problem, shipped.SOLVERS[name]))


def _as_entry(solver: SolverFunction | Entry) -> Entry:
    return solver if isinstance(solver, Entry) else Entry(lambda: solver)
