"""The table of solvers. A solver's module is imported only when it is used."""

import importlib
import inspect
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any

from ..agents.agent import Agent, load_agent
from ..agents.playing import Policy, as_solver
from ..agents.shipped import SOLVERS as SHIPPED
from ..agents.shipped import shipped_agent, shipped_solvers
from ..metaheuristics.archive import FRONT_SIZE
from ..metaheuristics.rules import rule_solver
from ..problems.errors import InputError, located, unknown
from ..problems.fields import Node
from ..problems.parameters import Between, check_parameters, parameter_hints, parse_settings
from ..problems.registry import get_problem
from .own_code import fingerprint, import_callable, module_of

SolverLike = str | Agent | Policy | Callable[..., Any]


@dataclass(frozen=True)
class Entry:
    target: str  # "module:function", within shopgym
    exact: bool = False


_GENERAL = {
    "auto": Entry("metaheuristics.annealing:anneal"),
    "anneal": Entry("metaheuristics.annealing:anneal"),
    "nsga2": Entry("metaheuristics.nsga2:nsga2"),
    "nsga3": Entry("metaheuristics.nsga3:nsga3"),
    "moead": Entry("metaheuristics.moead:moead"),
    "pso": Entry("metaheuristics.pso:pso"),
    "uniform": Entry("agents.selectors:uniform"),
    "ucb": Entry("agents.selectors:ucb"),
    "q-learning": Entry("agents.selectors:q_learning"),
    "random": Entry("metaheuristics.random_search:random_search"),
}
_OWN = {
    "nowait": {
        "auto": Entry("metaheuristics.nowait.auto:auto"),
        "rlbso": Entry("agents.rlbso:rlbso"),
        "ig": Entry("metaheuristics.nowait.ig:ig"),
        "exact": Entry("exact.nowait:exact", exact=True),
    },
    "jobshop": {
        "auto": Entry("metaheuristics.jobshop.auto:auto"),
        "hptsa": Entry("metaheuristics.jobshop.hptsa:hptsa"),
        "dhs": Entry("metaheuristics.jobshop.rivals:dhs"),
        "eem": Entry("metaheuristics.jobshop.rivals:eem"),
        "nsga2-paper": Entry("metaheuristics.jobshop.rivals:nsga2_paper"),
        "moead-paper": Entry("metaheuristics.jobshop.rivals:moead_paper"),
        "tabu": Entry("metaheuristics.jobshop.tabu:tabu"),
        "exact": Entry("exact.jobshop:exact", exact=True),
    },
    "batching": {
        "auto": Entry("agents.head_start:anneal_with_head_start"),
        "nima": Entry("metaheuristics.batching.nima:nima"),
        "nmma": Entry("metaheuristics.batching.nima:nmma"),
        "milp": Entry("exact.batching.milp:milp", exact=True),
        "exact": Entry("exact.batching.exact:exact", exact=True),
    },
    "tariff": {
        "auto": Entry("metaheuristics.tariff.auto:auto"),
        "caa": Entry("metaheuristics.tariff.caa:caa"),
        "snha": Entry("metaheuristics.tariff.rivals:snha"),
        "nsga2-paper": Entry("metaheuristics.tariff.rivals:nsga2_paper"),
        "pso-paper": Entry("metaheuristics.tariff.rivals:pso_paper"),
        "branch-and-bound": Entry("exact.tariff.branching:branch_and_bound", exact=True),
        "exact": Entry("exact.tariff.exact:exact", exact=True),
    },
    "planning": {
        "auto": Entry("exact.planning.exact:auto"),
        "gspae": Entry("metaheuristics.planning.gspae:gspae"),
        "saeo": Entry("metaheuristics.planning.gspae:saeo"),
        **{name: Entry(f"metaheuristics.planning.swarm:{name}") for name in ("ga", "pso", "sapso", "sbago")},
        "exact": Entry("exact.planning.exact:exact", exact=True),
    },
}


def entries(problem: str) -> dict[str, Entry]:
    return _GENERAL | _OWN.get(problem, {})


def solver_names(problem: str) -> list[str]:
    return [*entries(problem), *shipped_solvers(problem), *(f"rule:{rule}" for rule in get_problem(problem).rules)]


@dataclass(frozen=True, kw_only=True)
class _Shared:
    """The parameters that every solver takes, unless it has one of its own by that name."""

    front_size: Annotated[int, Between(1, 100_000)]


@dataclass(frozen=True)
class Solver:
    """A solver that is ready to run on one problem, with its parameters checked."""

    name: str
    function: Callable[..., Any]
    parameters: dict[str, Any] = field(default_factory=dict)
    exact: bool = False
    fingerprint: str = ""  # changes when the solver does, so that a comparison never mixes two under one name
    module: str | None = None  # the one that holds a user's code
    shared: dict[str, Any] = field(default_factory=dict)  # the parameters that every solver takes, as far as given

    @property
    def default_seconds(self) -> float:
        return 60.0 if self.exact else 5.0

    @property
    def front_size(self) -> int:
        return self.shared.get("front_size", 10_000 if self.exact else FRONT_SIZE)


def find_solver(solver: SolverLike, problem: str, parameters: Mapping[str, Any] | None = None) -> Solver:
    """`solver` is a name, perhaps with parameters as in `nsga2[population=50]`, an agent, a policy or a function."""
    parameters, name = dict(parameters or {}), solver if isinstance(solver, str) else None
    if name is not None:
        if match := re.fullmatch(r"([^\[]+)\[(.*=.*)\]", name):
            solver, parameters = match[1], parse_settings(split_solvers(match[2])) | parameters
        solver = _look_up(str(solver), problem)
    if isinstance(solver, str):
        function, module = _built_in(solver, problem), None
    else:
        own_name, function = _from_object(solver, problem)
        name, module = name or own_name, module_of(solver)
    exact = isinstance(solver, str) and solver in entries(problem) and entries(problem)[solver].exact
    names = parameters.keys() & parameter_hints(_Shared).keys() - parameter_hints(function).keys()
    with located(name):
        shared = check_parameters(_Shared, {each: parameters.pop(each) for each in names}, "parameter")
        checked = check_parameters(function, parameters, "parameter")
    return Solver(str(name), function, checked, exact, fingerprint(solver, checked | shared), module, shared)


def _look_up(name: str, problem: str) -> SolverLike:
    """A built-in solver's name, or the object that any other name stands for."""
    kind, colon, rest = name.partition(":")
    if colon and kind == "agent":
        return load_agent(rest)
    if colon and kind != "rule":
        return import_callable(name)
    if name not in solver_names(problem):
        raise unknown(f"{problem} solver", name, [*solver_names(problem), "agent:DIR", "MODULE:CALLABLE"])
    return name


def _built_in(name: str, problem: str) -> Callable[..., Any]:
    if name in SHIPPED:
        return as_solver(shipped_agent(problem, SHIPPED[name]))
    if name.startswith("rule:"):
        return rule_solver(name.removeprefix("rule:"))
    module, _, function = entries(problem)[name].target.partition(":")
    return getattr(importlib.import_module(f"..{module}", __package__), function)


def _from_object(solver: Any, problem: str) -> tuple[str, Callable[..., Any]]:
    if isinstance(solver, Agent):
        if solver.problem != problem:
            raise InputError(f"the agent was trained on {solver.env_id}, so it cannot solve a {problem} instance")
        return "agent", as_solver(solver)
    if isinstance(solver, Policy):
        return _name_of(solver.function), as_solver(solver)
    if not callable(solver):
        raise Node(solver, "solver").expected("a name, an agent, a policy or a function")
    try:
        inspect.signature(solver).bind("observation", "mask")
    except TypeError:
        return _name_of(solver), solver
    except ValueError:
        raise InputError(f"solver: cannot tell which arguments {_name_of(solver)} takes") from None
    return _from_object(Policy(solver), problem)


def _name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__).strip("<>")


def split_solvers(names: str) -> list[str]:
    """Names with commas between them. A comma inside brackets belongs to a solver's parameters."""
    return [name.strip() for name in re.split(r",(?![^\[]*\])", names) if name.strip()]
