"""A user's own solver or policy: finding it by name, and noticing when it has changed."""

import functools
import hashlib
import importlib
import inspect
import json
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..agents.agent import Agent
from ..agents.playing import Policy
from ..problems.errors import InputError, unknown


def import_callable(name: str) -> Any:
    """`module:callable`. The module is looked for where Python looks and in the working folder, or is a `.py` file."""
    place, _, path = name.rpartition(":")
    folder, module = (Path(place).absolute().parent, Path(place).stem) if place.endswith(".py") else (Path.cwd(), place)
    if str(folder) not in sys.path:
        sys.path.append(str(folder))
    importlib.invalidate_caches()
    try:
        found: Any = importlib.import_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(f"{name}: cannot import {place}: {type(error).__name__}: {error}") from None
    if place.endswith(".py") and Path(getattr(found, "__file__", None) or "").resolve() != Path(place).resolve():
        raise InputError(f"{name}: another module is called {module} already; rename the file")
    for part in path.split("."):
        if not hasattr(found, part):
            names = [each for each, value in inspect.getmembers(found, callable) if not each.startswith("_")]
            raise InputError(f"{name}: {unknown('callable', part, names)}")
        found = getattr(found, part)
    if not (callable(found) or isinstance(found, Policy)):
        raise InputError(f"{name}: is a {type(found).__name__}, not a solver or a policy")
    return found


def _code_of(solver: Any) -> Any:
    """The function or class behind a policy, a partial or a callable object."""
    while isinstance(solver, Policy | functools.partial):
        solver = solver.function if isinstance(solver, Policy) else solver.func
    return solver if inspect.isroutine(solver) or inspect.isclass(solver) else type(solver)


def module_of(solver: Any) -> str | None:
    module = getattr(_code_of(solver), "__module__", None) or ""
    return None if module.partition(".")[0] in ("", __name__.partition(".")[0]) else module


def fingerprint(solver: Any, parameters: Mapping[str, Any]) -> str:
    """Of a built-in name, an agent's weights, or a function's own source. What that function calls is not seen."""
    parts: list[Any] = [solver, parameters]
    if isinstance(solver, Agent):
        parts[0] = {name: hashlib.sha256(array.tobytes()).hexdigest() for name, array in solver.arrays.items()}
    elif not isinstance(solver, str):
        code = _code_of(solver)
        try:
            parts[0] = code.__qualname__ if code.__name__ == "<lambda>" else inspect.getsource(code)
        except (OSError, TypeError):
            parts[0] = code.__qualname__
        compiled = getattr(code, "__code__", None) if code.__name__ == "<lambda>" else None
        parts += [compiled and (compiled.co_names, compiled.co_consts), getattr(solver, "kind", None)]
        parts += [solver.args, solver.keywords] if isinstance(solver, functools.partial) else []
    text = json.dumps(parts, sort_keys=True, skipkeys=True, default=lambda value: type(value).__name__)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
