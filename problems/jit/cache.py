"""The disk cache of compiled kernels.

numba's own cache goes stale when a callee in another file changes, and keeps one index per function,
which two processes can corrupt by compiling different signatures at once. Here each signature is one
file, written whole, and named by a hash of every source that can reach its machine code.
"""

import contextlib
import hashlib
import importlib.util
import os
import pickle
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

from ..files import replacing

_PROJECT = __name__.partition(".")[0]


class KernelCache(caching.NullCache):
    """Where nothing is writable, or a file is damaged, the kernel is simply compiled again."""

    def __init__(self, function: Callable[..., Any], on_miss: Callable[[], None]) -> None:
        self._function = function
        self._on_miss = on_miss

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        try:
            payload = pickle.loads(self._path(signature, context.codegen()).read_bytes())
        except Exception:  # no home folder, no file, or one that is damaged in any way
            self._on_miss()
            return None
        return compiler.CompileResult._rebuild(context, *payload)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:
            return
        with contextlib.suppress(OSError, RuntimeError):
            path = self._path(signature, compiled.codegen)
            with replacing(path) as temporary:
                temporary.write_bytes(serialize.dumps(compiled._reduce()))

    def _path(self, signature: Any, codegen: Any) -> Path:
        arguments = getattr(signature, "args", signature)
        sources = set(_sources(self._function.__module__))
        for argument in arguments:
            # A hook reaches code that the caller never imports: that beside the record's class.
            if module := getattr(argument, "module", None):
                sources |= _neighbours(module)
        key = (
            self._function.__qualname__,
            [str(argument) for argument in arguments],
            sorted(map(_digest, sources)),
            (sys.version, numba.__version__, numba.config.BOUNDSCHECK, codegen.magic_tuple()),
        )
        return _folder() / f"{self._function.__name__}-{hashlib.sha256(repr(key).encode()).hexdigest()[:24]}"


def _folder() -> Path:
    return Path(os.environ.get("SHOPGYM_CACHE") or platformdirs.user_cache_path(_PROJECT) / "kernels")


@cache
def _digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _file(module: str) -> Path:
    name = getattr(sys.modules.get(module), "__file__", None)
    if name is None:
        raise FileNotFoundError(f"{module} has no source file")
    return Path(name)


@cache
def _neighbours(module: str) -> frozenset[Path]:
    return _sources(module).union(_file(module).parent.glob("*.py"))


@cache
def _sources(module: str) -> frozenset[Path]:
    """The module's file and those it imports, directly or not, from its own package or from this one."""
    seen, waiting = {module}, [module]
    while waiting:
        found = set(_imports(waiting.pop())) - seen
        seen |= found
        waiting += found
    return frozenset(map(_file, seen))


@cache
def _imports(name: str) -> list[str]:
    module = sys.modules[name]
    written = re.findall(r"^from (\S+) import", _file(name).read_text(encoding="utf-8"), re.MULTILINE)
    names = [importlib.util.resolve_name(other, module.__package__) for other in written]
    if not hasattr(module, "__path__"):  # a package gains an attribute for each submodule anybody imports
        names += [value.__name__ for value in vars(module).values() if isinstance(value, ModuleType)]
    roots = {_PROJECT, name.partition(".")[0]}
    return [other for other in names if other in sys.modules and other.partition(".")[0] in roots]
