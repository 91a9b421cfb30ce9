"""A solver as a teacher. Its schedules are kept on disk, so that no later run has to find them again."""

import contextlib
import gzip
import hashlib
import json
import os
import time
import zlib
from collections.abc import Mapping
from functools import cache
from pathlib import Path

from ...kernels.cache import cache_folder
from ...metaheuristics.budget import Budget
from ...problems.instance import Instance
from ...problems.result import Row
from ...tools.errors import located
from ...tools.files.writing import replacing
from ..comparing.contents import contents, library_digest
from ..comparing.folder import digest
from ..solvers import SolverLike, find_solver
from ..solving import Task

_KEPT_SECONDS = 30 * 24 * 3600  # for which a schedule stays unread, as a compiled kernel does


class SolverTeacher:
    """A schedule is found again when the instance, the prices, the budget, the solver or the library has changed."""

    def __init__(self, solver: SolverLike, problem: str, evaluations: int) -> None:
        with located("teacher"):
            self._solver = find_solver(solver, problem)
        self._budget = Budget(evaluations=evaluations)
        self._mark = [self._solver.fingerprint, contents(self._solver).digest, library_digest(problem), evaluations]

    def __call__(self, instance: Instance, prices: Mapping[str, float]) -> list[Row] | None:
        """The schedule with the least sum of its objectives at these prices, or None if it finds no feasible one."""
        key = json.dumps([self._mark, digest(instance), dict(prices)])
        path = _pruned(cache_folder() / "teachers") / f"{hashlib.sha256(key.encode()).hexdigest()[:32]}.json.gz"
        with contextlib.suppress(OSError, EOFError, ValueError, zlib.error):
            schedule = json.loads(gzip.decompress(path.read_bytes()))
            with contextlib.suppress(OSError):
                os.utime(path)
            return schedule
        schedule = self.solve(instance, prices)
        with contextlib.suppress(OSError), replacing(path) as temporary:
            temporary.write_bytes(gzip.compress(json.dumps(schedule).encode()))
        return schedule

    def solve(self, instance: Instance, prices: Mapping[str, float]) -> list[Row] | None:
        with located("teacher"):
            found = Task(instance, self._solver, tuple(prices), self._budget, 0).execute().solutions
        costs = [sum(price * each.objectives[name] for name, price in prices.items()) for each in found]
        return found[costs.index(min(costs))].schedule if found else None


@cache
def _pruned(folder: Path) -> Path:
    for path in folder.glob("*.json.gz"):
        with contextlib.suppress(OSError):
            if time.time() - path.stat().st_mtime > _KEPT_SECONDS:
                path.unlink()
    return folder
