"""Filling the cache of compiled kernels, by using each environment and solver briefly."""

import contextlib
import logging
import multiprocessing
import os
import tempfile
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from typing import Any, cast

import gymnasium as gym
import numpy as np

from ..envs.single import TableEnv
from ..exact.threads import usable_cores
from ..kernels.cache import cache_folder
from ..problems.instance import Instance
from ..problems.loading.sources import generate, load
from ..problems.registrations import Registration
from ..problems.registry import env_id, env_ids, get_problem, problem_names, register_problem, registration
from ..solvers.catalogue import entries
from ..solvers.jobshop.auto import LEAST_WINDOWED
from ..tools.errors import InputError
from ..tools.files.fields import Node
from .live import LiveShop
from .solving import solve

_EVALUATIONS = 100_000  # enough for every search to reach each of its stages
_SECONDS, _EXACT_SECONDS = 0.2, 2.0


def warm_up(problems: Sequence[str] | None, jobs: int | None, show: Callable[[float], None]) -> None:
    """A process takes a problem at a time, since problems share few kernels. `show` is told the share that is done."""
    names = [get_problem(name).name for name in dict.fromkeys(problems or problem_names())]
    count = usable_cores(len(names)) if jobs is None else Node(jobs, "--jobs").whole(1, 1000)
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=cache_folder()).close()
    except OSError as error:
        raise InputError(f"{cache_folder()}: {error.strerror}; set SHOPGYM_CACHE to a writable folder") from None
    with ProcessPoolExecutor(
        min(count, len(names)), multiprocessing.get_context("spawn"), _end_with_parent
    ) as processes:
        working = [processes.submit(_warm, registration(name)) for name in names]
        try:
            for done, ended in enumerate(as_completed(working), 1):
                ended.result()
                show(done / len(working))
        finally:
            processes.shutdown(cancel_futures=True)


def _end_with_parent() -> None:
    """A parent that is terminated or killed cannot end its workers, so each watches for that."""

    def watch(parent: Any) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=watch, args=[multiprocessing.parent_process()], daemon=True).start()


def _warm(registered: Registration) -> None:
    logging.getLogger("shopgym").setLevel(logging.ERROR)
    warnings.simplefilter("ignore")
    register_problem(*registered)  # a user's problem is new to this process
    name = registered.name
    problem = get_problem(name)
    instance = generate(name, "tiny" if "tiny" in problem.sizes else "small")
    for version in registered.versions:
        _use(env_id(name, *version), instance=instance)
        if version.kind == "Dispatch" and get_problem(name, version).full_view is not None:
            _use(env_id(name, *version), instance=instance, observation="full")
    for solver in entries(name):
        for objectives in dict.fromkeys([problem.default_objectives, problem.objectives[:1]]):
            solve(instance, solver, objectives=objectives, evaluations=_EVALUATIONS, seconds=_SECONDS)
    if name in _OTHER_USES:
        _OTHER_USES[name]()
    if "Operators" in registered.kinds:  # so it has searches, which can share their work
        solve(instance, evaluations=_EVALUATIONS, seconds=_SECONDS, workers=2)
    if "exact" in entries(name) and "medium" in problem.sizes:  # it may take a larger instance in parts
        with contextlib.suppress(InputError):  # or refuse it
            solve(generate(name, "medium"), "exact", seconds=_EXACT_SECONDS)
    # `auto` has other ways for a budget in seconds, and for a public instance.
    others: list[Instance] = [load(builtin, name) for builtin in list(problem.builtins)[:1]]
    for each in (generate(name), *others):
        for solver in {"auto", "policy"} & entries(name).keys():
            solve(each, solver, seconds=_SECONDS)
            solve(each, solver, objectives=problem.objectives[:1], seconds=_SECONDS)


def _use(name: str, **settings: Any) -> None:
    """Play an episode of a single environment, and a step of a vector one."""
    envs, env = gym.make_vec(name, 2, **settings), gym.make(name, **settings)
    envs.reset(seed=0)
    envs.step(np.zeros(envs.action_space.shape or (), envs.action_space.dtype))
    (_, info), is_over = env.reset(seed=0), False
    if get_problem(env_ids()[name][0]).fork:
        cast(TableEnv, env).fork(0)
    while not is_over:
        action = np.zeros(env.action_space.shape) if env.action_space.shape else int(info["action_mask"].argmax())
        _, _, is_over, _, info = env.step(action)


def _use_live_shop() -> None:
    """Every kind of event, and enough jobs that it forgets some."""
    shop = LiveShop(2, "lookahead")
    for job in range(20):
        shop.arrive(job, job, {"due": job, "operations": [{"options": [[0, 1], [1, 1]]}]})
        [advice] = shop.advise(job)
        shop.start(job, job, advice["machine"])
        shop.down(job, 0)
        shop.up(job, 0)
        shop.finish(job + 1, advice["machine"])


def _solve_a_large_shop() -> None:
    size = {"design": "general", "jobs": LEAST_WINDOWED // 50, "stages": 50, "factories": 1}
    solve(generate("jobshop", size), objectives="makespan", evaluations=1000)


_OTHER_USES = {"dynamic": _use_live_shop, "jobshop": _solve_a_large_shop}  # which none of the usual ones reaches
