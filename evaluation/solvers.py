"""Turning what a user calls a solver (a name, an agent, a policy or a function) into one that is ready to run."""

import inspect
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from ..agents.online.selectors import State
from ..agents.playing.agent import Agent
from ..agents.playing.loading import load_agent
from ..agents.playing.own_code import callable_of
from ..agents.playing.policy import Policy
from ..agents.playing.rollouts import as_solver
from ..agents.training.method import Method, load_method, seed_folders
from ..metaheuristics.archive import FRONT_SIZE
from ..metaheuristics.run import Run
from ..metaheuristics.toolbox import Operators, toolbox
from ..metaheuristics.workers import share_work
from ..problems.registry import get_problem, registration
from ..solvers.catalogue import entries, solver_names
from ..solvers.entry import Chosen, Entry, Inner
from ..tools.errors import InputError, located, unknown
from ..tools.files.fields import Node
from ..tools.parameters import Between, check_parameters, parameter_hints, parse_settings
from .own_code import fingerprint, import_callable, module_of

SEES_FUTURE = "sees the future"
SolverLike = str | Agent | Method | Policy | Callable[..., Any]


@dataclass(frozen=True, kw_only=True)
class _Shared:
    """The parameters that every solver takes, unless it has one of its own by that name."""

    front_size: Annotated[int, Between(1, 100_000)]
    workers: Annotated[int, Between(1, 256)]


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
    seconds: float | None = None  # as in `Entry`
    sees_future: bool = False
    start: Any = None  # the schedules to begin from, as the user gave them
    shares_work: bool = False
    made_of: tuple[Any, ...] = ()  # all that the user has brought to it: code, weights, and the schedules to start from
    remarks: tuple[str, ...] = ()  # for the note of each result
    source: Any = None  # the built-in name, the agent, the policy or the function of a run
    inner: dict[str, "Solver"] = field(default_factory=dict)  # by parameter, the solvers that it builds on

    @property
    def chosen(self) -> Chosen:
        return Chosen(self.source, self.parameters | {name: each.chosen for name, each in self.inner.items()})

    def search(self, run: Run) -> Any:
        search = partial(self.function, **self.chosen.parameters)
        return share_work(run, search) if self.shares_work else search(run)

    @property
    def default_seconds(self) -> float:
        return self.seconds or (60.0 if self.exact else 5.0)

    @property
    def front_size(self) -> int:
        return self.shared.get("front_size", 10_000 if self.exact else FRONT_SIZE)


def find_solver(solver: SolverLike, problem: str, parameters: Mapping[str, Any] | None = None) -> Solver:
    """`solver` is a name, perhaps with parameters as in `nsga2[population=50]`, or an object of the user's."""
    name, parameters = None, dict(parameters or {})
    if isinstance(solver, str):
        name, (bare, bracketed) = solver, split_parameters(solver)
        solver, parameters = look_up(bare, problem), bracketed | parameters
    if not isinstance(solver, Method):
        return prepare(solver, problem, parameters, name)
    best, choice = solver.best(), "best in validation" if any(solver.curves) else "first"
    remark = f"the agent of training seed {best.seed} played, as the {choice} of the method's {len(solver)}"
    return replace(prepare(best, problem, parameters, name or "method"), remarks=(remark,))


def split_parameters(name: str) -> tuple[str, dict[str, Any]]:
    """The name itself, and the parameters in brackets after it."""
    match = re.fullmatch(r"([^\[]+)\[(.*=.*)\]", name)
    return (match[1], parse_settings(split_solvers(match[2]))) if match else (name, {})


def prepare(solver: SolverLike, problem: str, parameters: Mapping[str, Any], name: str | None) -> Solver:
    """`solver` is a built-in name, an agent, a policy or a function. Without a `name`, it goes by its own."""
    parameters, source = dict(parameters), solver
    if isinstance(solver, str):
        entry, module = entries(problem)[solver], None
    else:
        source = _player_or_function(solver)
        own_name, own = _from_object(source, problem)
        # A function of a run is handed the whole instance.
        entry, name, module = Entry(lambda: own, sees_future=own is solver), name or own_name, module_of(solver)
    function = entry.load()
    start = None if "start" in parameter_hints(function) else parameters.pop("start", None)
    names = parameters.keys() & parameter_hints(_Shared).keys() - parameter_hints(function).keys()
    with located(name):
        shared = check_parameters(_Shared, {each: parameters.pop(each) for each in names}, "parameter")
        checked = check_parameters(function, parameters, "parameter")
        own_functions = _own_functions(function, problem, checked)
        inner = _inner_solvers(function, problem, checked)
    checked |= {each: found.name for each, found in inner.items()}
    # The best of several rollouts can be told only once the future is known.
    sees_future = get_problem(problem).online and (entry.sees_future or (checked.get("samples") or 1) > 1)
    marks = {name: fingerprint(each, {}) for name, each in own_functions.items()}
    marks |= {name: each.fingerprint for name, each in inner.items()}
    mark = fingerprint(solver, checked | shared | marks | ({"start": start} if isinstance(start, str) else {}))
    brought: Any = solver
    if isinstance(solver, str):  # a problem of the user's own may have solvers of its own
        brought = function if module_of(function) else None
    own_parts = [*own_functions.values(), *(each.made_of for each in inner.values())]
    return Solver(
        str(name),
        function,
        checked,
        exact=entry.exact,
        fingerprint=mark,
        module=module,
        shared=shared,
        seconds=entry.seconds,
        sees_future=sees_future,
        start=start,
        shares_work=entry.shares_work,
        made_of=(brought, None if brought is None else checked, own_parts, start),
        source=source,
        inner=inner,
    )


def _inner_solvers(function: Callable[..., Any], problem: str, given: Mapping[str, Any]) -> dict[str, Solver]:
    hints, found = parameter_hints(function), {}
    for name in given:
        if hints[name] == Inner:
            with located(name):
                found[name] = find_solver(given[name], problem)
    return found


def _own_functions(function: Callable[..., Any], problem: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The user's operators and states, by name. A mistake in them is found now, before a comparison has begun."""
    hints, found = parameter_hints(function), dict[str, Any]()
    if "operators" in given and hints["operators"] == Operators:
        found |= {each.name: each.function for each in toolbox(get_problem(problem), given["operators"]).own.values()}
    if given.get("state") is not None and hints["state"] == State:
        found["the state"] = callable_of(given["state"], "state")
    return found


def look_up(name: str, problem: str) -> SolverLike:
    """A built-in solver's name, or the object that any other name stands for."""
    kind, colon, rest = name.partition(":")
    if colon and kind == "agent":
        is_method = os.path.isdir(rest) and seed_folders(Path(rest))  # noqa: PTH112 (never raises on a bad name)
        return load_method(rest) if is_method else load_agent(rest)
    if colon and kind != "rule":
        return import_callable(name)
    if name not in solver_names(problem):
        raise unknown(f"{problem} solver", name, [*solver_names(problem), "agent:DIR", "MODULE:CALLABLE"])
    return name


def _from_object(solver: Any, problem: str) -> tuple[str, Callable[..., Any]]:
    if isinstance(solver, Agent):
        if solver.problem != problem:
            raise InputError(f"the agent was trained on {solver.env_id}, so it cannot solve a {problem} instance")
        return "agent", as_solver(solver)
    if isinstance(solver, Policy):
        if solver.env_version not in registration(problem).versions:
            name = solver.env_version if solver.version else solver.kind.title()
            raise InputError(f"the problem {problem} has no {name} environment for this policy to play")
        return _name_of(solver.function), as_solver(solver)
    return _name_of(solver), solver


def _player_or_function(solver: Any) -> Any:
    """A function of an observation and a mask is a policy."""
    if isinstance(solver, Agent | Policy):
        return solver
    if not callable(solver):
        raise Node(solver, "solver").expected("a name, an agent, a policy or a function")
    try:
        inspect.signature(solver).bind("observation", "mask")
    except TypeError:
        return solver
    except ValueError:
        raise InputError(f"solver: cannot tell which arguments {_name_of(solver)} takes") from None
    return Policy(solver)


def _name_of(function: Any) -> str:
    return getattr(function, "__name__", type(function).__name__).strip("<>")


def split_solvers(names: str) -> list[str]:
    """Names with commas between them. A comma inside brackets belongs to a solver's parameters."""
    parts, depth = [""], 0
    for letter in names:
        depth = max(depth + (letter == "[") - (letter == "]"), 0)
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [part.strip() for part in parts if part.strip()]
