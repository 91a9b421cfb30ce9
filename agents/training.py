"""A training run, and the folder that it keeps."""

import contextlib
import csv
import dataclasses
import json
import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

from threadpoolctl import threadpool_limits

from ..metaheuristics.budget import Budget
from ..problems.errors import InputError, ignored, located, unknown
from ..problems.fields import Node
from ..problems.files import PathLike, as_path, read_text, require_writable, writing
from ..problems.gantt import new_figure, save_figure
from ..problems.parameters import check_parameters, check_seed, parameter_hints
from ..problems.registry import env_ids
from ..problems.result import library_versions
from .agent import Agent, feature_names, load_agent
from .learners import new_learner
from .mix import EPISODES, Mix
from .settings import READ_BY, Settings
from .validation import Validation

DEFAULT_STEPS = 1_000_000


class Checkpoint(NamedTuple):
    steps: int
    seconds: float
    validation_return: float
    baseline_return: float


def train(
    env_id: str,
    *,
    out: PathLike,
    algo: str | None = None,
    steps: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    resume: bool = False,
    **settings: Any,
) -> Agent:
    """Train an agent into the folder `out`, and return the checkpoint that did best on unseen instances.

    `settings` are those of docs/training.md and the environment's own, such as `size` and `objectives`.
    With `resume`, the run in `out` goes on, with its own settings, until it has made `steps` in all.
    """
    return Training(env_id, out, steps, seconds, seed, resume, {"algo": algo, **settings}).run()


class Training:
    def __init__(
        self,
        env_id: str,
        out: PathLike,
        steps: int | None,
        seconds: float | None,
        seed: int | None,
        resume: bool,
        given: dict[str, Any],
    ) -> None:
        self.env_id, self.folder = str(env_id).removeprefix("shopgym:"), as_path(out)
        if self.env_id not in env_ids():
            raise unknown("environment", env_id, env_ids())
        require_writable(out, folder=True)
        seed = None if seed is None else check_seed(seed)
        self.seconds = Budget(seconds).seconds or math.inf
        self.curve: list[Checkpoint] = []
        own, env = self._split({name: value for name, value in given.items() if value is not None})
        started = (self.folder / "agent.json").exists()
        if started and not resume:
            raise InputError(
                f"{out}: holds a training run already; continue it with --resume, or choose another folder"
            )
        if resume and not started:
            raise InputError(f"{out}: holds no training run to resume")
        if resume:
            planned = self._reopen(own, env, seed)
        else:
            if env_ids()[self.env_id][1] == "Dispatch":
                env.setdefault("weights", "random")
            self.settings, self.seed, planned = Settings(**own, env=env), seed or 0, DEFAULT_STEPS
        self.steps = (2**62 if seconds else planned) if steps is None else Node(steps, "steps").whole(1, 2**62)
        for name in own.keys() & READ_BY.keys():
            if self.settings.algo not in READ_BY[name]:
                ignored(name, f"on {self.settings.algo}; it is for {', '.join(READ_BY[name])}")
        # These refuse bad settings before anything is written.
        Mix(self.env_id, self.settings, self.settings.envs, self.settings.twins)
        Mix(self.env_id, self.settings, self.settings.validation)

    def _split(self, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The settings of the training itself, and those of the environment."""
        episodes = EPISODES[env_ids()[self.env_id][1]]
        own_names = [name for name in parameter_hints(Settings) if name != "env"]
        env_names = [name for name in parameter_hints(episodes) if name not in ("problem", "vector_reward")]
        for name in given.keys() - {*own_names, *env_names}:
            raise unknown("setting", name, [*own_names, *env_names])
        own = check_parameters(Settings, {name: given[name] for name in own_names if name in given}, "setting")
        for part in Node(own.get("mix", []), "mix").items(empty=True):
            part.fields(**dict.fromkeys(env_names), share=1)
        env = {name: given[name] for name in env_names if name in given}
        if isinstance(env.get("objectives"), str):
            env["objectives"] = [name.strip() for name in env["objectives"].split(",")]
        own, env = json.loads(json.dumps([own, env], default=_storable))
        return own, env

    def _reopen(self, own: dict[str, Any], env: dict[str, Any], seed: int | None) -> int:
        """Take over the saved run's settings and curve, and return the steps that it set out to make."""
        saved = load_agent(self.folder)
        stored = dict(saved.settings)
        planned = stored.pop("steps", DEFAULT_STEPS)
        with located(self.folder):
            self.settings, self.seed = Settings(**check_parameters(Settings, stored, "setting")), saved.seed
            had = {"environment": saved.env_id, "seed": saved.seed, "size": "small", **stored, **self.settings.env}
            for name, value in {"environment": self.env_id, "seed": seed, **own, **env}.items():
                if value is not None and had.get(name) != value:
                    raise InputError(f"this run has {name} {had.get(name)!r}, so it cannot be resumed with {value!r}")
        with located(path := self.folder / "curve.csv"):
            try:
                rows = list(csv.reader(read_text(path).splitlines()))[1:]
                self.curve = [Checkpoint(int(row[0]), *map(float, row[1:])) for row in rows]
            except (ValueError, TypeError, IndexError) as error:
                raise InputError(f"cannot be read: {error}") from None
        return planned if planned < 2**62 else DEFAULT_STEPS

    def run(
        self,
        on_progress: Callable[[float], None] = lambda share: None,
        on_checkpoint: Callable[[Checkpoint], None] = lambda checkpoint: None,
    ) -> Agent:
        """On Ctrl-C a last checkpoint is made before the interrupt is passed on."""
        with threadpool_limits(1), contextlib.ExitStack() as stack:
            self.validation = Validation(self.env_id, self.settings)
            self._learner = learner = new_learner(self.env_id, self.settings, self.seed, self.folder, bool(self.curve))
            stack.callback(learner.close)
            start = time.perf_counter()
            self._origin = start - (self.curve[-1].seconds if self.curve else 0)

            def share() -> float:
                return max(learner.steps / self.steps, (time.perf_counter() - start) / self.seconds)

            try:
                while (before := share()) < 1:
                    learner.learn(before)
                    on_progress(after := min(share(), 1))
                    if int(after * self.settings.checkpoints) > int(before * self.settings.checkpoints):
                        on_checkpoint(self._checkpoint())
            finally:
                if learner.steps > (self.curve[-1].steps if self.curve else -1):
                    on_checkpoint(self._checkpoint())
                self._plot()
        return load_agent(self.folder)

    def _checkpoint(self) -> Checkpoint:
        learner = self._learner
        agent = Agent(
            env_id=self.env_id,
            feature_names=feature_names(self.env_id),
            model=learner.model,
            arrays=learner.arrays(),
            stochastic=learner.stochastic,
            settings=dataclasses.asdict(self.settings) | {"steps": self.steps},
            seed=self.seed,
            steps=learner.steps,
            versions=library_versions(*learner.libraries),
        )
        score = self.validation.score(agent)
        point = Checkpoint(learner.steps, round(time.perf_counter() - self._origin, 1), score, self.validation.baseline)
        learner.save(self.folder, "model")
        with writing(self.folder / "curve.csv") as file:  # the score goes on record only with the agent that made it
            csv.writer(file, lineterminator="\n").writerows([Checkpoint._fields, *self.curve, point])
            file.flush()
            if all(score > earlier.validation_return for earlier in self.curve):
                learner.save(self.folder, "best_model")
                agent.save(self.folder)
        self.curve.append(point)
        return point

    def _plot(self) -> None:
        figure = new_figure(7, 4)
        axes = figure.add_subplot()
        steps, _, returns, _ = zip(*self.curve, strict=True)
        axes.plot(steps, returns, marker="o", markersize=3, label=self.settings.algo)
        axes.axhline(self.validation.baseline, color="0.4", linestyle="--", label=self.validation.baseline_name)
        axes.set(xlabel="training steps", ylabel="mean return on unseen instances", title=self.env_id)
        axes.legend()
        save_figure(figure, self.folder / "curve.png")


def _storable(value: Any) -> Any:
    """An instance is stored whole, and a path as text."""
    return value.to_dict() if hasattr(value, "to_dict") else value.tolist() if hasattr(value, "tolist") else str(value)
