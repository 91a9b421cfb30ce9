"""`train`: one run or a run for each seed, from arguments or a recipe."""

import contextlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, overload

from ...agents.playing.agent import Agent
from ...agents.training.curves import Checkpoint
from ...agents.training.method import Method, seed_folders
from ...agents.training.recipes import is_recipe, read_recipe
from ...agents.training.run import Training
from ...tools.errors import InputError, ignored, located
from ...tools.files.paths import PathLike, as_path, require_writable
from .seeds import Seeds
from .teachers import SolverTeacher


@overload
def train(env_id: PathLike, *, out: PathLike, seeds: None = None, **arguments: Any) -> Agent: ...
@overload
def train(env_id: PathLike, *, out: PathLike, seeds: int, **arguments: Any) -> Method: ...
def train(
    env_id: PathLike,
    *,
    out: PathLike,
    algo: str | None = None,
    steps: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    resume: bool = False,
    seeds: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    callback: Callable[[Checkpoint], bool | None] | str | None = None,
    **settings: Any,
) -> Agent | Method:
    """Train an agent, and save it in a folder.

    Training stops at checkpoints, ten by default, where the agent plays instances that it is never trained on. The
    checkpoint that does best is kept.

    Args:
        env_id: An environment's id, or the path of a recipe. The other arguments replace a recipe's values.
        out: The folder that gets the agent, the checkpoints and the learning curve.
        algo: The algorithm: "maskable-ppo" (the default), "ppo", "a2c", "dqn", "reinforce", "q-learning" or, on
            Dispatch, "imitate" or "es". A Control environment takes "es" (its default), "ppo", "a2c" or "sac".
        steps: The total number of steps, including those made before the run was resumed. The default is a million for
            most algorithms, or no limit if `seconds` is given.
        seconds: A limit on the time that this call trains each seed for.
        seed: The seed of the run, which is 0 by default. On one machine, the same seed and number of steps give the
            same weights.
        resume: Whether to go on with the run in `out`, which keeps its own settings. This unpickles `model.zip`, which
            can run any code, so resume only a run that you trust.
        seeds: The number of runs, with the seeds from `seed` on. They are saved in `out/seed-0` and so on.
        jobs: The number of processes that train the seeds. By default they are trained in turn, in your own process.
        scheduler: The address of a Dask scheduler, whose cluster trains the seeds in place of `jobs`.
        callback: A function, or its name as `module:function`, that is given each `Checkpoint`. If it returns False,
            that run stops. It is called in the process that trains the run.
        **settings: The settings of the training, such as `network`, `wrapper`, `teacher` and `learning_rate`, and the
            environment's arguments, such as `size`, `objectives` and `observation`. The page on training lists them.

    Returns:
        The `Agent` of the best checkpoint or, with `seeds`, a `Method` that holds one for each seed.

    Raises:
        InputError: If an argument, the recipe, the network or the wrapper cannot be used, if `out` holds a run and
            `resume` is not set, or if `resume` is set and `out` holds no run or one with other settings.
        KeyboardInterrupt: On Ctrl-C. A run in your own process makes a last checkpoint first.
    """
    given = {"algo": algo, "steps": steps, "seconds": seconds, "seed": seed, "callback": callback, **settings}
    return new_training(env_id, out, resume, given | {"seeds": seeds, "jobs": jobs, "scheduler": scheduler}).run()


def new_training(source: PathLike, out: PathLike, resume: bool, given: dict[str, Any]) -> Training | Seeds:
    """`source` is an environment's id or a recipe. An argument that is None counts as not given."""
    given = {name: value for name, value in given.items() if value is not None}
    _require_folder_to_suit(out, resume)
    env_id, recipe = read_recipe(source) if is_recipe(source) else (str(source), {})
    place = f"{source} with {', '.join(given)}" if given else source
    with located(place) if is_recipe(source) else contextlib.nullcontext():
        return _planned(env_id, as_path(out), resume, recipe | given)


def _planned(env_id: str, folder: Path, resume: bool, given: dict[str, Any]) -> Training | Seeds:
    of_seeds = {name: given.pop(name) for name in ("seeds", "jobs", "scheduler") if name in given}
    if "seeds" in of_seeds or (resume and seed_folders(folder)):
        if (folder / "agent.json").exists():
            raise InputError(f"seeds: {folder} holds a single run; move it to {folder}/seed-0 to add others to it")
        return Seeds(env_id, folder, given, **of_seeds)
    for name in of_seeds:
        ignored(name, "without seeds, since one run is trained in this process")
    return Training(env_id, folder, folder if resume else None, given, SolverTeacher)


def _require_folder_to_suit(out: PathLike, resume: bool) -> None:
    require_writable(out, folder=True)
    started = any((each / "agent.json").exists() for each in (as_path(out), *seed_folders(as_path(out)).values()))
    if started and not resume:
        raise InputError(f"{out}: holds a training run already; continue it with --resume, or choose another folder")
    if resume and not started and not seed_folders(as_path(out)):
        raise InputError(f"{out}: holds no training run to resume")
