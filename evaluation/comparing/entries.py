"""The entries of a comparison. A method is one entry, which runs as a solver for each of its training seeds."""

import contextlib
import dataclasses
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...agents.playing.agent import Agent
from ...agents.training.curves import Checkpoint, read_curve
from ...agents.training.method import Method
from ...tools.errors import InputError, located
from ...tools.files.fields import Node
from ...tools.parameters import check_seed
from ..solvers import Solver, SolverLike, look_up, prepare, split_parameters, split_solvers
from .design import Trained

Solvers = str | Sequence[SolverLike] | Mapping[str, SolverLike]


class Entrant(NamedTuple):
    """A solver, under the name that its runs are saved by."""

    solver: Solver
    trained: Trained | None  # if it is an agent of the user's


def find_entrants(solvers: Solvers, problem: str) -> dict[str, Entrant]:
    entries = [_entrants_of(solver, label, problem) for label, solver in _labelled(solvers)]
    require_distinct("solver", [label for label, _ in entries])
    entrants = [entrant for _, each in entries for entrant in each]
    require_distinct("solver", [entrant.solver.name for entrant in entrants])
    return {entrant.solver.name: entrant for entrant in entrants}


def _labelled(solvers: Solvers) -> Iterator[tuple[str | None, SolverLike]]:
    if isinstance(solvers, Method):
        yield None, solvers
    elif isinstance(solvers, Mapping) and solvers:
        yield from ((str(label), solver) for label, solver in solvers.items())
    else:
        for each in Node(split_solvers(solvers) if isinstance(solvers, str) else solvers, "solvers").items():
            match = re.fullmatch(r"([^=\[:]+)=(.+)", each.value) if isinstance(each.value, str) else None
            yield (match[1].strip(), match[2].strip()) if match else (None, each.value)


def _entrants_of(given: SolverLike, label: str | None, problem: str) -> tuple[str, list[Entrant]]:
    """With the entry's label, which by default is the solver's name."""
    name = given if isinstance(given, str) else None
    bare, parameters = split_parameters(name or "")
    found = given if name is None else look_up(bare, problem)

    def entrant(solver: Solver, saved_as: str, trained: Trained | None) -> Entrant:
        return Entrant(dataclasses.replace(solver, name=saved_as), trained)

    if isinstance(found, Method):
        label = label or name or "method"
        return label, [
            entrant(prepare(agent, problem, parameters, name), f"{label}-seed-{agent.seed}", _of(label, agent, curve))
            for agent, curve in zip(found, found.curves, strict=True)
        ]
    solver = prepare(found, problem, parameters, name)
    label = label or solver.name
    return label, [entrant(solver, label, _of(label, found, _saved_curve(bare)) if isinstance(found, Agent) else None)]


def _of(entry: str, agent: Agent, curve: list[Checkpoint]) -> Trained:
    with located(entry):
        seed = check_seed(agent.seed)
    return Trained(entry, seed, agent.env_id, [point for point in curve if all(map(math.isfinite, point))])


def _saved_curve(name: str) -> list[Checkpoint]:
    """An agent plays as well without one."""
    with contextlib.suppress(InputError):
        if name.startswith("agent:"):
            return read_curve(Path(name.removeprefix("agent:")))
    return []


def require_distinct(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what}s have the name {name!r}; their runs could not be told apart")
