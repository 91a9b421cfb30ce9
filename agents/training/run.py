"""A training run, and the folder that it keeps."""

import contextlib
import csv
import json
import math
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from ...metaheuristics.budget import Budget
from ...problems.registry import env_ids
from ...problems.result import library_versions
from ...tools.charts.figures import new_figure, save_figure
from ...tools.errors import InputError, ignored, located, require_known, unknown
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike, as_path, require_writable
from ...tools.files.writing import writing
from ...tools.importing import with_names
from ...tools.parameters import check_parameters, check_seed, parameter_hints
from ..playing.agent import Agent, load_agent
from .curves import CURVE, Checkpoint, read_curve
from .es_learner import ESLearner
from .learner import Learner
from .mix import EPISODES, Mix
from .recipes import is_recipe, read_recipe
from .settings import DEFAULTS, READ_BY, SUITED, Settings
from .table_learner import TableLearner
from .validation import Validation

DEFAULT_STEPS = 1_000_000
# The steps that a run makes by default where they take far less or far more time than those of PPO on Dispatch.
_USUAL_STEPS = {("Dispatch", "es"): 20_000_000, ("Control", "es"): 200_000, ("Control", "sac"): 200_000}
_ENDLESS = 2**62  # steps, in a run that only its seconds limit
_OF_THE_RUN = ("steps", "seconds", "seed")  # the arguments that are not settings


def train(
    env_id: PathLike,
    *,
    out: PathLike,
    algo: str | None = None,
    steps: int | None = None,
    seconds: float | None = None,
    seed: int | None = None,
    resume: bool = False,
    **settings: Any,
) -> Agent:
    """Train an agent, and save it in a folder.

    Training stops at checkpoints, ten by default, where the agent plays instances that it is never trained on. The
    checkpoint that does best is kept.

    Args:
        env_id: An environment's id, or the path of a recipe. The other arguments replace a recipe's values.
        out: The folder that gets the agent, the checkpoints and the learning curve.
        algo: The algorithm: "maskable-ppo" (the default), "ppo", "a2c", "dqn", "q-learning" or, on Dispatch, "es". A
            Control environment takes "es" (its default), "ppo", "a2c" or "sac".
        steps: The total number of steps, including those made before the run was resumed. The default is a million for
            most algorithms, or no limit if `seconds` is given.
        seconds: A limit on the time that this call trains for.
        seed: The seed of the run, which is 0 by default. On one machine, the same seed and number of steps give the
            same weights.
        resume: Whether to go on with the run in `out`, which keeps its own settings. This unpickles `model.zip`, which
            can run any code, so resume only a run that you trust.
        **settings: The settings of the training, such as `envs`, `width` and `learning_rate`, and the environment's
            arguments, such as `size` and `objectives`. The page on training lists them.

    Returns:
        The agent of the best checkpoint.

    Raises:
        InputError: If an argument or the recipe cannot be used, if `out` holds a run and `resume` is not set, or if
            `resume` is set and `out` holds no run or one with other settings.
        KeyboardInterrupt: On Ctrl-C, after a last checkpoint has been made.
    """
    given = {"algo": algo, "steps": steps, "seconds": seconds, "seed": seed, **settings}
    return new_training(env_id, out, resume, given).run()


def new_training(source: PathLike, out: PathLike, resume: bool, given: dict[str, Any]) -> "Training":
    """`source` is an environment's id or a recipe. An argument that is None counts as not given."""
    given = {name: value for name, value in given.items() if value is not None}
    _require_folder_to_suit(out, resume)
    if not is_recipe(source):
        return Training(str(source), out, resume, given)
    env_id, recipe = read_recipe(source)
    with located(f"{source} with {', '.join(given)}" if given else source):
        return Training(env_id, out, resume, recipe | given)


def new_learner(mix: Mix, settings: Settings, seed: int, folder: Path, resume: bool) -> Learner:
    if settings.algo == "q-learning":
        return TableLearner(mix, settings, seed, folder, resume)
    if settings.algo == "es":
        return ESLearner(mix, settings, seed, folder, resume)
    from .sb3_learner import SB3Learner  # loads torch

    return SB3Learner(mix, settings, seed, folder, resume)


class Training:
    """A run with everything about it checked, and nothing yet written."""

    def __init__(self, env_id: str, out: PathLike, resume: bool, given: dict[str, Any]) -> None:
        self.env_id, self.folder = env_id.removeprefix("shopgym:"), as_path(out)
        if self.env_id not in env_ids():
            raise unknown("environment", env_id, env_ids())
        self.kind = env_ids()[self.env_id][1]
        self.seconds = Budget(given.get("seconds")).seconds or math.inf
        seed = check_seed(given["seed"]) if "seed" in given else None
        own, env = self._split({name: value for name, value in given.items() if name not in _OF_THE_RUN})
        self.curve: list[Checkpoint] = []
        planned = self._reopen(own, env, seed) if resume else self._open(own, env, seed)
        self.steps = Node(given.get("steps", _ENDLESS if "seconds" in given else planned), "steps").whole(1, _ENDLESS)
        self._build_episodes(own)

    def _open(self, own: dict[str, Any], env: dict[str, Any], seed: int | None) -> int:
        """Set a new run up, and return the steps that it makes by default."""
        if self.kind == "Dispatch":
            env.setdefault("weights", "random")
        self.settings, self.seed = Settings(**DEFAULTS.get(self.kind, {}) | own, env=env), seed or 0
        return _USUAL_STEPS.get((self.kind, self.settings.algo), DEFAULT_STEPS)

    def _build_episodes(self, own: dict[str, Any]) -> None:
        settings = self.settings
        _require_algorithm_to_suit(self.env_id, settings)
        for name in own:
            if settings.algo not in READ_BY.get(name, [settings.algo]):
                ignored(name, f"on {settings.algo}; it is for {', '.join(READ_BY[name])}")
            elif name in (("width", "prior") if self.kind == "Control" else ("constant",)):
                ignored(name, f"on a {self.kind} environment")
        twins = settings.twins if settings.algo in READ_BY["twins"] else 1
        self.mix = Mix(self.env_id, settings, settings.envs, 2 if settings.algo == "es" else twins)
        self._unseen = Mix(self.env_id, settings, settings.validation)

    def _split(self, given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The settings of the training itself, and those of the environment."""
        episodes = EPISODES[self.kind]
        own_names = [name for name in parameter_hints(Settings) if name != "env"]
        env_names = [name for name in parameter_hints(episodes) if name not in ("problem", "version", "vector_reward")]
        require_known("setting", given, [*_OF_THE_RUN, *own_names, *env_names])
        own = check_parameters(Settings, {name: given[name] for name in own_names if name in given}, "setting")
        for part in Node(own.get("mix", []), "mix").items(empty=True):
            part.fields(**{name: None for name in env_names if name != "operators"}, share=1)
        env = {name: given[name] for name in env_names if name in given}
        if isinstance(env.get("objectives"), str):
            env["objectives"] = [name.strip() for name in env["objectives"].split(",")]
        functions = {name: env.pop(name) for name in ["operators"] if name in env}  # they are stored by their names
        own, env = json.loads(json.dumps([own, env], default=_storable))
        return own, env | functions

    def _reopen(self, own: dict[str, Any], env: dict[str, Any], seed: int | None) -> int:
        """Take over the saved run's settings and curve, and return the steps that it set out to make."""
        saved = load_agent(self.folder)
        stored = dict(saved.settings)
        planned = stored.pop("steps", DEFAULT_STEPS)
        stored["workers"] = own.get("workers", stored.get("workers", 1))
        with located(self.folder):
            self.settings, self.seed = Settings(**check_parameters(Settings, stored, "setting")), saved.seed
            had = {"environment": saved.env_id, "seed": saved.seed, "size": "small", **stored, **self.settings.env}
            for name, value in {"environment": self.env_id, "seed": seed, **own, **with_names(env)}.items():
                if value is not None and had.get(name) != value:
                    raise InputError(f"this run has {name} {had.get(name)!r}, so it cannot be resumed with {value!r}")
        self.settings.env.update(env)
        self.curve = read_curve(self.folder)
        return planned if planned < _ENDLESS else DEFAULT_STEPS

    def run(
        self,
        on_progress: Callable[[float], None] = lambda share: None,
        on_checkpoint: Callable[[Checkpoint], None] = lambda checkpoint: None,
    ) -> Agent:
        """On Ctrl-C a last checkpoint is made before the interrupt is passed on."""
        with threadpool_limits(1), contextlib.ExitStack() as stack:
            self.validation = Validation(self._unseen)
            self._learner = learner = new_learner(self.mix, self.settings, self.seed, self.folder, bool(self.curve))
            stack.callback(learner.close)
            start = time.perf_counter()
            self._origin = start - (self.curve[-1].seconds if self.curve else 0)

            def share() -> float:
                return max(learner.steps / self.steps, (time.perf_counter() - start) / self.seconds)

            try:
                while (before := share()) < 1:
                    learner.learn(before)
                    after = min(share(), 1)
                    on_progress(after)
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
            feature_names=self.mix.feature_names,
            model=learner.model,
            arrays=learner.arrays(),
            stochastic=learner.stochastic,
            settings=with_names(vars(self.settings)) | {"steps": self.steps},
            seed=self.seed,
            steps=learner.steps,
            versions=library_versions(*learner.libraries),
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


def _require_algorithm_to_suit(env_id: str, settings: Settings) -> None:
    suited = SUITED[env_ids()[env_id][1]]
    if settings.algo not in suited:
        raise InputError(f"algo: {settings.algo} cannot train on {env_id}; choose from: {', '.join(suited)}")
    if settings.algo == "es" and settings.envs % 2:
        raise InputError(f"envs: es plays episodes in pairs, so it must be even, not {settings.envs}")


def _require_folder_to_suit(out: PathLike, resume: bool) -> None:
    require_writable(out, folder=True)
    started = Path(out, "agent.json").exists()
    if started and not resume:
        raise InputError(f"{out}: holds a training run already; continue it with --resume, or choose another folder")
    if resume and not started:
        raise InputError(f"{out}: holds no training run to resume")


def _storable(value: Any) -> Any:
    """An instance is stored whole, and a path as text."""
    return value.to_dict() if hasattr(value, "to_dict") else value.tolist() if hasattr(value, "tolist") else str(value)
