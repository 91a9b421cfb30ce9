"""How a job travels to a worker."""

import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import cloudpickle

from ...metaheuristics.budget import Budget
from ...metaheuristics.run import Run
from ...problems.registrations import Registration
from ...problems.registry import register_problem, registration
from ...tools.errors import InputError
from ..own_code import modules_of
from ..solvers import Solver
from ..solving import Task
from ..workers.work import Patience
from .contents import is_installed
from .jobs import Done, Job, Key, failure, perform, seed_globals


@dataclass(frozen=True)
class PackedJob:
    """A job, packed. Whoever carries it need not be able to unpickle the instance or the solver."""

    key: Key
    patience: Patience
    registration: Registration  # of its problem
    instance: bytes
    solver: bytes
    objectives: tuple[str, ...]
    budget: Budget
    keep_all: bool

    def open(self) -> Job:
        """Each run gets copies of its own, so that none gains by what an earlier one has left in them."""
        register_problem(*self.registration)
        task = Task(pickle.loads(self.instance), pickle.loads(self.solver), self.objectives, self.budget, self.key.seed)
        return Job(self.key, task, self.patience, self.keep_all)

    def perform(self, watch: Callable[[Run | None], None]) -> Done:
        job = self.open()
        seed_globals(self.key.seed)
        return perform(job, watch, lambda: watch(None))

    def failure(self, cause: str) -> Done:
        return failure(self.key, cause)


def packed_jobs(jobs: Iterable[Job]) -> Iterator[PackedJob]:
    """Each solver is pickled once. So is each instance, since its jobs come in a row."""
    solvers: dict[tuple[str, str], bytes] = {}
    name, instance = None, b""
    for job in jobs:
        key, task, problem = job.key, job.task, job.task.instance.problem
        if key.instance != name:
            name, instance = key.instance, cloudpickle.dumps(task.instance)
        if (problem, key.solver) not in solvers:
            solvers[problem, key.solver] = pack(task.solver)
        packed = instance, solvers[problem, key.solver]
        yield PackedJob(key, job.patience, registration(problem), *packed, task.objectives, task.budget, job.keep_all)


def pack(solver: Solver) -> bytes:
    """A worker may not see the user's files, so the solver's modules travel by value unless they are installed."""
    parts = (solver, *solver.inner.values())
    names = dict.fromkeys(name for part in parts if part.module for name in modules_of(part.made_of[0]))
    modules = list(map(sys.modules.get, names))
    own = [module for module in modules if module and hasattr(module, "__file__") and not is_installed(module)]
    for module in own:
        cloudpickle.register_pickle_by_value(module)
    try:
        return cloudpickle.dumps(solver)
    except (pickle.PicklingError, TypeError):
        pass  # one holds an open file or the like, so the worker has to import them
    finally:
        for module in own:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return cloudpickle.dumps(solver)
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"{solver.name}: cannot be sent to a worker ({error}); jobs=0 runs it in this process"
        ) from None
