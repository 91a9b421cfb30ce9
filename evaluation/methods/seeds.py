"""Training a method: the same run from several seeds, here, in processes or on a Dask cluster."""

import contextlib
import pickle
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle

from ...agents.playing.agent import OWN_PARTS
from ...agents.training.curves import Checkpoint
from ...agents.training.method import Method, load_method, seed_folder, seed_folders
from ...agents.training.run import Training
from ...problems.registrations import Registration
from ...problems.registry import env_ids, register_problem, registration
from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.files.writing import saving
from ...tools.importing import describe_error, search_in
from ...tools.parameters import check_seed
from ..comparing.contents import is_installed
from ..workers import cluster
from ..workers.processes import in_processes
from .teachers import SolverTeacher

Files = dict[str, bytes]  # by their paths within a folder
Reporter = Callable[[int, Checkpoint], None]  # takes the seed too


class Seeds:
    """The runs of a method, with everything about them checked, and nothing yet written."""

    def __init__(
        self,
        env_id: str,
        folder: Path,
        given: dict[str, Any],
        seeds: int | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
    ) -> None:
        if jobs is not None and scheduler is not None:
            raise InputError("give either jobs or scheduler, not both")
        self._jobs = Node(jobs or 0, "jobs").whole(0, 1024)
        self._scheduler = None if scheduler is None else Node(scheduler, "scheduler").text()
        self._env_id, self.folder, self._given = env_id, folder, given
        had = seed_folders(folder)
        first = check_seed(given.get("seed", min(had, default=0)))
        self.seeds = list(had) if seeds is None else list(range(first, first + Node(seeds, "seeds").whole(1, 10_000)))
        self._model = next((each for each in had.values() if (each / "agent.json").exists()), None)
        self._first = self._training(self.seeds[0])
        self.kind = self._first.kind

    def _like(self, seed: int) -> Path | None:
        """A seed that has not begun takes the settings of one that has."""
        own = seed_folder(self.folder, seed)
        return own if (own / "agent.json").exists() else self._model

    def _training(self, seed: int) -> Training:
        given = self._given | {"seed": seed}
        return Training(self._env_id, seed_folder(self.folder, seed), self._like(seed), given, SolverTeacher)

    def run(
        self, on_progress: Callable[[float], None] = lambda share: None, on_checkpoint: Reporter = lambda *_: None
    ) -> Method:
        """`on_checkpoint` is called in the process that trains the seed."""
        with contextlib.ExitStack() as stack:
            client = self._scheduler and stack.enter_context(cluster.connect(self._scheduler))
            is_elsewhere = client or self._jobs > 1
            works = [self._packed(seed, on_checkpoint) for seed in self.seeds] if is_elsewhere else []
            self._first.new_learner().close()  # so that what the algorithm refuses leaves no folder behind
            for seed in self.seeds:  # an empty one says that its seed is still to come
                seed_folder(self.folder, seed).mkdir(parents=True, exist_ok=True)
            if is_elsewhere:
                answers = cluster.on_cluster(works, client) if client else in_processes(works, self._jobs)
                self._gather(stack.enter_context(contextlib.closing(answers)), on_progress)
            else:
                self._train_here(on_progress, on_checkpoint)
        self._first.plot(self.folder)
        return load_method(self.folder)

    def _train_here(self, on_progress: Callable[[float], None], on_checkpoint: Reporter) -> None:
        def show(done: int, share: float) -> None:
            on_progress((done + share) / len(self.seeds))

        for done, seed in enumerate(self.seeds):
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".* has no effect ")  # the first has said so
                training = self._training(seed) if done else self._first
            training.run(partial(show, done), partial(on_checkpoint, seed))

    def _gather(self, answers: Iterator["_Answer"], on_progress: Callable[[float], None]) -> None:
        """A seed that fails stops no other."""
        faults = []
        for done, answer in enumerate(answers, 1):
            _write(answer.files, seed_folder(self.folder, answer.seed))
            if answer.fault:
                faults.append(f"seed {answer.seed}: {answer.fault}")
            on_progress(done / len(self.seeds))
        if faults:
            raise InputError(f"{min(faults)}; the others are kept, and --resume goes on from there")

    def _packed(self, seed: int, on_checkpoint: Reporter) -> "_Seed":
        settings, like = self._first.settings, self._like(seed)
        given = self._given | {part: getattr(settings, part) for part in OWN_PARTS if part in self._given}
        try:
            arguments = cloudpickle.dumps((given | {"seed": seed}, on_checkpoint))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(
                f"the arguments cannot be sent to a worker ({error}); leave out jobs and scheduler"
            ) from None
        task = seed, self._first.env_id, registration(env_ids()[self._first.env_id][0]), arguments
        folder = seed_folder(self.folder, seed)
        if self._scheduler is None:
            return _LocalSeed(*task, folder, like)
        names = [
            *(getattr(settings, part) for part in OWN_PARTS),
            *(given.get(name) for name in ("teacher", "callback")),
        ]
        return _RemoteSeed(*task, _read(like) if like else {}, like == folder, _own_sources(names))


class _Answer(NamedTuple):
    seed: int
    fault: str | None
    files: Files = {}  # noqa: RUF012 (never changed)


@dataclass(frozen=True)
class _Seed:
    """One run, as work for a worker."""

    seed: int
    env_id: str
    registration: Registration
    arguments: bytes

    patience = None

    def perform(self, watch: Any) -> _Answer:
        raise NotImplementedError

    def failure(self, cause: str) -> _Answer:
        return _Answer(self.seed, cause)

    def _train(self, folder: Path, like: Path | None) -> str | None:
        """Returns what went wrong, if anything."""
        warnings.filterwarnings("ignore", ".* has no effect ")  # the caller has said so
        try:
            register_problem(*self.registration)
            given, on_checkpoint = pickle.loads(self.arguments)
            Training(self.env_id, folder, like, given, SolverTeacher).run(
                on_checkpoint=partial(on_checkpoint, self.seed)
            )
        except Exception as error:
            return describe_error(error)
        return None


@dataclass(frozen=True)
class _LocalSeed(_Seed):
    folder: Path
    like: Path | None

    def perform(self, watch: Any) -> _Answer:
        return _Answer(self.seed, self._train(self.folder, self.like))


@dataclass(frozen=True)
class _RemoteSeed(_Seed):
    """It shares no disk with the caller, so the run's folder and the user's modules travel with it."""

    like: Files
    goes_on: bool  # whether `like` is its own run
    sources: Files

    def perform(self, watch: Any) -> _Answer:
        with tempfile.TemporaryDirectory() as name:
            folder, code = Path(name, "run"), Path(name, "code")
            like = folder if self.goes_on else Path(name, "like")
            _write(self.like, like)
            _write(self.sources, code)
            search_in(code)
            return _Answer(self.seed, self._train(folder, like if self.like else None), _read(folder))


def _own_sources(names: list[Any]) -> Files:
    """The user's modules that define these, which are functions or their names. A package goes whole."""
    files: Files = {}
    for each in names:
        name = each.rpartition(":")[0] if isinstance(each, str) else getattr(each, "__module__", "")
        module = sys.modules.get(Path(name).stem if name.endswith(".py") else name.partition(".")[0])
        if name != "__main__" and getattr(module, "__file__", None) and not is_installed(module):
            path = Path(str(getattr(module, "__file__", None)))
            home = path.parent.parent if path.stem == "__init__" else path.parent
            for source in path.parent.rglob("*.py") if path.stem == "__init__" else [path]:
                files[source.relative_to(home).as_posix()] = source.read_bytes()
    return files


def _read(folder: Path) -> Files:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _write(files: Files, folder: Path) -> None:
    """`agent.json` comes last, since it is what marks a run."""
    for name in sorted(files, key=lambda name: name == "agent.json"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with saving(folder / name) as temporary:
            temporary.write_bytes(files[name])
