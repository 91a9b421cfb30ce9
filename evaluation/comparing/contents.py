"""A digest of all that a user's solver is made of: its code, the code that it calls, its weights, and its files.

A comparison reuses a run only while this stays the same. It is taken from what is in memory, so it sees a network that
has been trained further. It cannot see a file whose name is put together while the solver runs.
"""

import hashlib
import importlib
import inspect
import os
import random
import sys
import sysconfig
import uuid
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple

import numpy as np

from ...agents.playing.agent import Agent, own_parts
from ...agents.playing.policy import Policy
from ...kernels.fingerprint import code_digest, names_in
from ...problems.registry import registration
from ..solvers import Solver

_PROJECT = __name__.partition(".")[0]
_FOLDERS = [
    f"{_PROJECT}.{name}" for name in ("kernels", "problems", "metaheuristics", "exact", "envs", "agents", "solvers")
]
_PLAIN = (type(None), type(...), bool, int, float, complex, bytes, np.generic, np.dtype)
_RANDOM = (random.Random, np.random.Generator, np.random.RandomState, np.random.BitGenerator)
_LONGEST_PATH = 1000  # characters


class Contents(NamedTuple):
    digest: str
    files: dict[str, str]  # the digest of each file that it names
    is_bare: bool  # whether it is no more than its fingerprint covers: a name, an agent or a lone function


def contents(solver: Solver) -> Contents:
    walk = _Walk((solver.module or "").partition(".")[0])
    try:
        digest = walk.digest(solver.made_of)[:16]
    except RecursionError:  # what cannot be told to be the same must count as changed
        return Contents(uuid.uuid4().hex[:16], {}, is_bare=False)
    return Contents(digest, walk.files, walk.is_bare and not walk.files)


@cache
def library_digest(*problems: str) -> str:
    """Of the source and the weights of shopgym, and of those of these problems that are the user's own."""
    names = [*_FOLDERS, *(registration(name).module for name in problems)]
    files: set[Path] = set()
    for file in (Path(importlib.import_module(name).__file__ or "") for name in names):
        if file.stem == "__init__":
            files.update(file.parent.rglob("*.py"), file.parent.rglob("*.npz"))
        elif file.is_file():
            files.add(file)
    digests = sorted(hashlib.sha256(file.read_bytes()).digest() for file in files)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def is_installed(module: ModuleType | None) -> bool:
    """Whether it comes with Python or with a library, and so is not the user's own."""
    if module is not None and module.__name__.partition(".")[0] in (_PROJECT, *sys.stdlib_module_names):
        return True
    file = getattr(module, "__file__", None)
    return file is not None and _is_in_a_library_folder(file)


@cache
def _is_in_a_library_folder(file: str) -> bool:
    homes = (sysconfig.get_path(name) for name in ("purelib", "platlib"))
    return any(map(Path(file).is_relative_to, homes)) or "site-packages" in Path(file).parts


class _Walk:
    def __init__(self, own_package: str) -> None:
        self.files: dict[str, str] = {}
        self.is_bare = True
        self._own_package = own_package  # it counts as the user's even if it is installed
        self._seen: dict[int, tuple[Any, str]] = {}  # each is held, so that no other gets its id

    def digest(self, value: Any) -> str:
        if isinstance(value, _PLAIN):
            return repr(value)
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "itself"
            self._seen[id(value)] = value, hashlib.sha256(repr(self._describe(value)).encode()).hexdigest()
        return self._seen[id(value)][1]

    def _each(self, values: Iterable[Any]) -> list[str]:
        return [self.digest(value) for value in values]

    def _describe(self, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return str(value), self._files_named(str(value))
        if isinstance(value, list | tuple):
            return self._each(value)
        if isinstance(value, set | frozenset):
            return sorted(self._each(value))
        if isinstance(value, dict):
            return sorted(map(self._each, value.items()))
        if isinstance(value, Agent):
            return self._describe_agent(value)
        if isinstance(value, Policy):
            return self._each([value.function, value.version, *([value.wrapper] if value.wrapper else [])])
        if isinstance(value, np.ndarray):
            cells = self._each(value.flat) if value.dtype.hasobject else hashlib.sha256(value.tobytes()).hexdigest()
            return str(value.dtype), value.shape, cells
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, FunctionType):
            return self._describe_function(value)
        self.is_bare = False
        if isinstance(value, MethodType):
            return self._each([value.__func__, value.__self__])
        if isinstance(value, type):
            return self._describe_class(value)
        return self.digest(type(value)), self._each(_state_of(value))

    def _describe_agent(self, agent: Agent) -> Any:
        weights, parts = self.digest(dict(agent.arrays)), own_parts(agent)
        return (weights, self._each([parts, agent.settings.get("network_options")])) if parts else weights

    def _is_own(self, module: str | None) -> bool:
        return (module or "").partition(".")[0] == self._own_package or not is_installed(sys.modules.get(module or ""))

    def _describe_function(self, function: FunctionType) -> Any:
        """A library's function may still hold the user's, as a decorator does."""
        held = [*_cells(function), function.__defaults__, function.__kwdefaults__]
        if not self._is_own(function.__globals__.get("__name__")):
            return function.__code__.co_qualname, self._each(held if function.__closure__ else [])
        used = list(self._globals_of(function))
        if any(each is not None for each in (*held, *used)):
            self.is_bare = False
        return code_digest(function.__code__), self._each([*held, *used, *_texts(function.__code__)])

    def _globals_of(self, function: FunctionType) -> Iterator[Any]:
        """With what it takes from the user's own modules, also from those that it imports as it runs."""
        names = names_in(function.__code__)
        scopes: list[Mapping[str, Any]] = [function.__globals__, sys.modules]
        for scope in scopes:
            for value in (scope[name] for name in names if name in scope):
                if isinstance(value, ModuleType):
                    if self._is_own(value.__name__) and not any(vars(value) is each for each in scopes):
                        scopes.append(vars(value))
                elif scope is not sys.modules:
                    yield value

    def _describe_class(self, cls: type) -> Any:
        if not self._is_own(cls.__module__):
            return cls.__qualname__
        members = {
            name: member
            for name, member in vars(cls).items()
            if inspect.isfunction(member) or not name.startswith(("__", "_abc_"))
        }
        return cls.__qualname__, self._each([*cls.__bases__, members])

    def _files_named(self, name: str) -> list[str]:
        """Text may be the path of a file, perhaps without the ending that a library adds, or of an agent's folder."""
        if not 0 < len(name) < _LONGEST_PATH:
            return []
        paths = [name, f"{name}.zip", f"{name}/agent.npz"]
        found = [path for path in paths if os.path.isfile(path) and os.access(path, os.R_OK)]  # noqa: PTH113 (never raises)
        for path in found:
            with Path(path).open("rb") as file:
                self.files[path] = hashlib.file_digest(file, "sha256").hexdigest()
        return [self.files[path] for path in found]


def _cells(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # the variable has no value yet
            yield None


def _texts(code: CodeType) -> Iterator[str]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _texts(constant)
        elif isinstance(constant, str):
            yield constant


def _state_of(value: Any) -> list[Any]:
    """What pickling would keep of an object. The place that a random generator has reached is no change of solver."""
    torch = sys.modules.get("torch")
    if isinstance(value, _RANDOM) or (torch and isinstance(value, torch.Generator)):
        return []
    if torch and isinstance(value, torch.Tensor):  # pickling would give the address of its memory
        return [value.detach().cpu().to_dense().double().numpy()]
    if torch and isinstance(value, torch.jit.ScriptModule):
        return [value.state_dict(), getattr(value, "code", None)]
    if isinstance(value, property):
        return [value.fget]
    if wrapped := inspect.getattr_static(value, "__wrapped__", None):  # a cached, a static or a compiled function
        return [getattr(value, "__wrapped__", wrapped)]
    try:
        reduced = value.__reduce_ex__(4)
    except Exception:  # an open file or the like, each in its own way
        return [getattr(value, "__dict__", None)]
    if isinstance(reduced, str):
        return [reduced]
    return [list(part) if isinstance(part, Iterator) else part for part in reduced[1:]]
