"""A training run, and the folder that it keeps."""

import contextlib
import csv
import math
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from ...metaheuristics.budget import Budget
from ...problems.registry import env_ids
from ...problems.result import library_versions
from ...tools.errors import InputError, located, unknown
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike, as_path
from ...tools.files.writing import writing
from ...tools.importing import with_names
from ...tools.parameters import check_parameters, check_seed
from ..playing.agent import Agent
from ..playing.loading import load_agent
from ..playing.own_code import callable_of
from .arguments import new_settings, require_to_suit, split, team_size, warn_of_unread
from .curve_plots import plot_curves
from .curves import CURVE, Checkpoint, read_curve
from .es_learner import ESLearner
from .learner import Learner
from .logs import Log, require_tensorboard
from .mix import Mix
from .settings import FROM_EPISODES, OF_A_SITTING, Settings
from .table_learner import TableLearner
from .teaching import Teacher, require_guidance
from .validation import BASELINES, Validation
from .wrappers import require_tables

DEFAULT_STEPS = 1_000_000
# The steps that a run makes by default where they take far less or far more time than those of PPO on Dispatch.
_USUAL_STEPS = {
    ("Dispatch", "es"): 20_000_000,
    ("Dispatch", "imitate"): 200_000,
    ("Control", "es"): 200_000,
    ("Control", "sac"): 200_000,
}
_ENDLESS = 2**62  # steps, in a run that only its seconds limit

# Takes a solver in any form, a problem's name and a number of evaluations. The solvers are above this package.
TeacherFinder = Callable[[Any, str, int], Teacher]


class Training:
    """A run with everything about it checked, and nothing yet written.

    It takes over the settings of the run in `like`. If that is its own folder, it goes on from there.
    """

    def __init__(
        self, env_id: str, out: PathLike, like: Path | None, given: dict[str, Any], find_teacher: TeacherFinder
    ) -> None:
        self.env_id, self.folder = env_id.removeprefix("shopgym:"), as_path(out)
        if self.env_id not in env_ids():
            raise unknown("environment", env_id, env_ids())
        problem, self.kind = env_ids()[self.env_id]
        self.seconds = Budget(given.get("seconds")).seconds or math.inf
        self._callback = callable_of(given["callback"], "callback") if "callback" in given else lambda point: None
        seed = check_seed(given["seed"]) if "seed" in given else None
        own, env = split(self.kind, given)
        self.curve: list[Checkpoint] = []
        planned = self._open(own, env, seed) if like is None else self._reopen(like, own, env, seed)
        self.steps = Node(given.get("steps", _ENDLESS if "seconds" in given else planned), "steps").whole(1, _ENDLESS)
        settings = self.settings
        require_to_suit(self.env_id, settings)
        warn_of_unread(self.kind, settings, own)
        self.mix = Mix(self.env_id, settings, settings.envs, team_size(settings))
        if settings.algo not in FROM_EPISODES:
            self.mix.require_one_capacity(settings.algo)
        self._unseen = Mix(self.env_id, settings, settings.validation)
        self._teacher = None
        if settings.has_teacher or (settings.starts_by_imitation and not self.curve):
            require_guidance(self.mix.groups[0].episodes)
            if "teacher" not in given and str(settings.teacher).startswith("<"):
                raise InputError(f"teacher: this run's is {settings.teacher}, which was not saved; give it again")
            self._teacher = find_teacher(given.get("teacher", settings.teacher), problem, settings.teacher_evaluations)
        self._try_own_parts()

    def _open(self, own: dict[str, Any], env: dict[str, Any], seed: int | None) -> int:
        """Set a new run up, and return the steps that it makes by default."""
        self.settings, self.seed = new_settings(self.kind, own, env), seed or 0
        return _USUAL_STEPS.get((self.kind, self.settings.algo), DEFAULT_STEPS)

    def _reopen(self, like: Path, own: dict[str, Any], env: dict[str, Any], seed: int | None) -> int:
        """Take over a saved run's settings, and return the steps that it set out to make."""
        saved, is_own = load_agent(like), like == self.folder
        stored = saved.settings | {name: own[name] for name in OF_A_SITTING if name in own}
        planned = stored.pop("steps", DEFAULT_STEPS)
        self.seed = saved.seed if is_own or seed is None else seed
        with located(like):
            self.settings = Settings(**check_parameters(Settings, stored, "setting"))
            usual = {"size": "small", "observation": "shortlist"}
            had = {"environment": saved.env_id, "seed": self.seed, **usual, **vars(self.settings), **self.settings.env}
            for name, value in {"environment": self.env_id, "seed": seed, **own, **with_names(env)}.items():
                if value is not None and had.get(name) != value:
                    raise InputError(f"this run has {name} {had.get(name)!r}, so it cannot be resumed with {value!r}")
        self.settings.env.update(env)
        if is_own:
            self.curve = read_curve(like)
        return planned if planned < _ENDLESS else DEFAULT_STEPS

    def _try_own_parts(self) -> None:
        if self.settings.tensorboard:
            require_tensorboard()
        if self.settings.network:
            from .networks import try_network  # loads torch

            try_network(self.mix, self.settings)
        elif self.settings.wrapper:
            require_tables(self.mix, self.settings)

    def new_learner(self) -> Learner:
        arguments = self.mix, self.settings, self.seed, self.folder, bool(self.curve)
        if self.settings.algo == "q-learning":
            return TableLearner(*arguments)
        if self.settings.algo == "es":
            return ESLearner(*arguments)
        if self.settings.algo in FROM_EPISODES:
            from .episode_learner import EpisodeLearner  # loads torch

            return EpisodeLearner(*arguments, self._teacher)
        from .sb3_learner import SB3Learner  # loads torch

        learner = SB3Learner(*arguments)
        if self._teacher:
            learner.start_from(self._imitated())
        return learner

    def _imitated(self) -> Mapping[str, np.ndarray]:
        """The weights after `teacher_steps` of imitation."""
        from .episode_learner import EpisodeLearner

        settings = self.settings.for_imitation()
        mix = Mix(self.env_id, settings, settings.envs)
        pupil = EpisodeLearner(mix, settings, self.seed, self.folder, False, self._teacher)
        while pupil.steps < settings.teacher_steps:
            pupil.learn(pupil.steps / settings.teacher_steps)
        return pupil.arrays()

    def run(
        self,
        on_progress: Callable[[float], None] = lambda share: None,
        on_checkpoint: Callable[[Checkpoint], None] = lambda checkpoint: None,
    ) -> Agent:
        """On Ctrl-C a last checkpoint is made before the interrupt is passed on."""
        with threadpool_limits(1), contextlib.ExitStack() as stack:
            self.validation = Validation(self._unseen)
            self._learner = learner = stack.enter_context(contextlib.closing(self.new_learner()))
            self._log = stack.enter_context(contextlib.closing(Log(self.folder, self.settings.tensorboard)))
            learner.log_to(self._log)
            self._start = time.perf_counter()
            self._origin = self._start - (self.curve[-1].seconds if self.curve else 0)
            try:
                self._learn(on_progress, on_checkpoint)
            except KeyboardInterrupt:
                if learner.steps > (self.curve[-1].steps if self.curve else -1):
                    on_checkpoint(self._checkpoint())
                raise
            finally:
                if self.curve:
                    self.plot(self.folder)
        return load_agent(self.folder)

    def plot(self, folder: Path) -> None:
        """The curves in its own folder, or in its method's."""
        labelled = {str(self.settings.algo): folder}
        plot_curves(labelled, folder / "curve.png", title=self.env_id, baseline=BASELINES[self.kind])

    def _learn(self, on_progress: Callable[[float], None], on_checkpoint: Callable[[Checkpoint], None]) -> None:
        checkpoints, before = self.settings.checkpoints, self._share() if self.curve else 0.0
        while before < 1:
            self._learner.learn(before)
            after = min(self._share(), 1)
            on_progress(after)
            if int(after * checkpoints) > int(before * checkpoints):
                on_checkpoint(point := self._checkpoint())
                answer = self._callback(point)
                if answer is not None and not answer:
                    return
            before = after

    def _share(self) -> float:
        return max(self._learner.steps / self.steps, (time.perf_counter() - self._start) / self.seconds)

    def _checkpoint(self) -> Checkpoint:
        learner = self._learner
        agent = Agent(
            env_id=self.env_id,
            feature_names=self.mix.feature_names,
            model=learner.model,
            arrays=learner.arrays(),
            stochastic=learner.stochastic,
            settings=with_names(vars(self.settings)) | {"steps": self.steps},
            seed=self.seed,
            steps=learner.steps,
            versions=library_versions(*learner.libraries),
            capacity=self.mix.capacity,
            device=self.settings.device,
            states=learner.states,
        )
        score = self.validation.score(agent)
        point = Checkpoint(learner.steps, round(time.perf_counter() - self._origin, 1), score, self.validation.baseline)
        learner.save(self.folder, "model")
        with writing(self.folder / CURVE) as file:  # the score goes on record only with the agent that made it
            csv.writer(file, lineterminator="\n").writerows([Checkpoint._fields, *self.curve, point])
            file.flush()
            if all(score > earlier.validation_return for earlier in self.curve):
                learner.save(self.folder, "best_model")
                agent.save(self.folder)
        self.curve.append(point)
        self._log.note(point)
        return point
