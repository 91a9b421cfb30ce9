"""Comparing solvers: every solver on every instance with every seed, each run made once."""

import contextlib
import dataclasses
import tempfile
from collections.abc import Callable, Generator, Iterator, Sequence
from typing import Literal, NamedTuple

from ...metaheuristics.budget import Budget
from ...problems.instance import Instance
from ...problems.loading.sets import load_with_origins, named_apart
from ...problems.loading.sources import Source
from ...problems.registry import get_problem
from ...tools.errors import InputError, ignored, unknown, warn
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike
from ..solving import Task
from ..workers import cluster
from ..workers.processes import in_processes
from .best_known import BestKnown, best_known_values
from .contents import Contents, contents
from .design import MAX_SEEDS, Case, Design
from .entries import Solvers, find_entrants, require_distinct
from .folder import Folder, digest
from .grouping import Published, plan_grouping
from .jobs import Done, Job, patience_for, perform
from .packing import pack, packed_jobs
from .report import write_report
from .summary import Comparison, summarise

Seconds = float | Callable[[Instance], float] | None


def compare(
    instances: Source | Sequence[Source],
    solvers: Solvers,
    *,
    seeds: int = 5,
    seconds: Seconds = None,
    evaluations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    out: PathLike | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float | None = None,
    best_known: BestKnown = None,
    keep: Literal["all", "best"] = "all",
    retry_failed: bool = False,
    control: str | None = None,
    group_by: Literal["set", "size"] | None = None,
    published: Published = None,
) -> Comparison:
    """Run every solver on every instance with the same budget, and test whether they differ by more than luck.

    Every schedule is checked. A run that raises an error, crashes, hangs or breaks a rule is recorded as failed, and
    the others go on.

    Args:
        instances: One instance or several, in any form that `load` takes. Folders, ranges such as "ta01..ta10" and
            generated sets such as "jobshop:small:0..29" also work, and a file of several instances gives them all.
        solvers: A list of whatever `solve` takes, names with commas between them, or a dictionary of solvers by label.
            A name may have `label=` in front and parameters in brackets. A `Method`, or "agent:DIR" for its folder, is
            one entry: each of its agents makes every run, and the tests allow for the luck of training.
        seeds: The number of runs of each solver on each instance. Their seeds count from 0.
        seconds: The time for each run, or a function that gives it for an instance. If there are no `evaluations`
            either, it is 5.
        evaluations: The number of solutions that each run may score.
        objectives: The objectives to minimise, as a list or as names with commas between them. By default they are each
            problem's usual ones.
        out: A folder for the runs, the tables and a report. Each run is saved as it ends, and a repeated call makes
            only the missing ones.
        jobs: The number of processes, each with one thread, which is 1 by default. With 0, everything runs in your own
            process, which suits a debugger but cannot stop a run that hangs.
        scheduler: The address of a Dask scheduler, whose cluster makes the runs in place of `jobs`.
        timeout: The seconds after which a run counts as hung. By default that is twice its budget plus 10 seconds, or
            plus 60 for an exact solver. With a budget in evaluations alone, it is 2 minutes without an evaluation, or
            an hour for an exact solver.
        best_known: The values to measure gaps against, as a dictionary by the instance's name, or a CSV file with the
            columns `name` and `best_known`. By default they are those that come with shopgym.
        keep: Which schedules of a run to save in `out`: "all", or only each objective's "best". All are still checked
            and measured.
        retry_failed: Whether to make the runs again that `out` records as failed.
        control: The label of one solver, which is then tested against each of the others. By default all pairs are.
        group_by: "set" or "size", for a table of the mean gaps and times with a row for each group of instances.
        published: Figures to quote in that table: True for those that come with shopgym, or a CSV file with the columns
            `method`, `group`, `gap` and `source`. They are marked and credited, and never tested.

    Returns:
        The runs, with their means and statistics.

    Raises:
        InputError: If an argument cannot be used, if two instances or two solvers have the same name, or if `out` holds
            runs that would not be comparable with the new ones.
        KeyboardInterrupt: On Ctrl-C. With `out`, the runs that have ended are reported first.
    """
    for name, given in (("keep", keep != "all"), ("retry_failed", retry_failed)):
        if given and out is None:
            ignored(name, "without out, since no run is saved")
    loaded = named_apart(load_with_origins(instances))
    known, shown = best_known_values(best_known, loaded), Presentation(control, group_by, published)
    experiment = Experiment(
        [instance for instance, _ in loaded], solvers, seeds, seconds, evaluations, objectives, known, shown
    )
    return experiment.run(out, Execution(jobs, scheduler, timeout, keep, retry_failed))


@dataclasses.dataclass(frozen=True)
class Execution:
    """How the runs are made. None of it changes what they find."""

    jobs: int | None = None
    scheduler: str | None = None
    timeout: float | None = None
    keep: str = "all"
    retry_failed: bool = False

    def __post_init__(self) -> None:
        if self.jobs is not None and self.scheduler is not None:
            raise InputError("give either jobs or scheduler, not both")
        if Node(self.keep, "keep").text() not in ("all", "best"):
            raise unknown("keep", self.keep, ["all", "best"])
        if self.scheduler is not None:
            Node(self.scheduler, "scheduler").text()
        if self.timeout is not None:
            Node(self.timeout, "timeout").real(0.001)
        object.__setattr__(self, "jobs", Node(1 if self.jobs is None else self.jobs, "jobs").whole(0, 1024))
        if self.timeout is not None and self.jobs == 0:
            ignored("timeout", "with jobs=0, where nothing can end a run")

    def engine(self, stack: contextlib.ExitStack) -> Callable[[Iterator[Job]], Generator[Done, None, None]]:
        """What makes the runs. Closing its generator gives up those that are under way."""
        if self.scheduler is not None:
            client = stack.enter_context(cluster.connect(self.scheduler))
            return lambda jobs: cluster.on_cluster(packed_jobs(jobs), client)
        if count := self.jobs:
            return lambda jobs: in_processes(packed_jobs(jobs), count)
        return lambda jobs: (perform(job) for job in jobs)


class Presentation(NamedTuple):
    """What is tested and tabled. None of it changes the runs."""

    control: str | None = None
    group_by: str | None = None
    published: Published = None


class Experiment:
    """A comparison with everything about it checked, and nothing yet run or written."""

    def __init__(
        self,
        instances: list[Instance],
        solvers: Solvers,
        seeds: int,
        seconds: Seconds,
        evaluations: int | Callable[[Instance], int] | None,
        objectives: str | Sequence[str] | None,
        best_known: dict[str, dict[str, float]] | None = None,
        presentation: Presentation | None = None,
    ) -> None:
        require_distinct("instance", [instance.name for instance in instances])
        self._instances = {instance.name: instance for instance in instances}
        problems = dict.fromkeys(instance.problem for instance in instances)
        entrants = {problem: find_entrants(solvers, problem) for problem in problems}
        self._solvers = {
            problem: {name: each.solver for name, each in found.items()} for problem, found in entrants.items()
        }
        cases = {}
        for name, instance in self._instances.items():
            budget = Budget(
                seconds(instance) if callable(seconds) else seconds,
                evaluations(instance) if callable(evaluations) else evaluations,
            ).or_seconds(5.0)
            chosen = list(get_problem(instance.problem).choose(objectives))
            cases[name] = Case(instance.problem, digest(instance), chosen, budget.seconds, budget.evaluations)
        marks = {name: solver.fingerprint for name, solver in self._solvers[instances[0].problem].items()}
        count = Node(seeds, "seeds").whole(1, MAX_SEEDS)
        trained = {name: each.trained for name, each in entrants[instances[0].problem].items() if each.trained}
        design = Design(cases, marks, count, best_known or {}, trained=trained)
        seers = [
            design.entry_of(name) for name in marks if any(each[name].sees_future for each in self._solvers.values())
        ]
        control, group_by, published = presentation or Presentation()
        if control is not None and Node(control, "control").text() not in design.entries:
            raise unknown("control", control, design.entries)
        grouping = plan_grouping(instances, cases.values(), design.best_known, group_by, published)
        self.design = dataclasses.replace(
            design, sees_future=tuple(dict.fromkeys(seers)), control=control, grouping=grouping
        )
        self.reused = 0  # of the runs, how many the folder had already

    def run(
        self, out: PathLike | None, execution: Execution, on_progress: Callable[[float], None] = lambda share: None
    ) -> Comparison:
        """On Ctrl-C, the runs that have ended are reported before the interrupt is passed on."""
        if execution.jobs:
            for solvers in self._solvers.values():
                for solver in solvers.values():
                    pack(solver)  # so that one which cannot travel is refused before any run
        with contextlib.ExitStack() as stack:
            engine = execution.engine(stack)
            folder = Folder(stack.enter_context(tempfile.TemporaryDirectory()) if out is None else out)
            stack.enter_context(folder.claimed())
            if out is not None:
                before = self._contents()
                folder.adopt(self.design, self._instances, before)
                stack.callback(self._accept_own_changes, folder, before)
            self.reused = 0
            try:
                with contextlib.closing(engine(self._missing(folder, execution))) as runs:
                    for made, done in enumerate(runs, 1):
                        folder.write(done.key, done.outcome, done.result)
                        for message in done.warnings:
                            warn(f"{done.key.solver}: {message}")
                        on_progress((made + self.reused) / self.design.runs)
            except KeyboardInterrupt:
                if out is not None:
                    self._report(folder)
                raise
            return summarise(folder, self.design) if out is None else self._report(folder)

    def _contents(self) -> dict[str, Contents]:
        solvers = next(iter(self._solvers.values()))
        return {name: contents(solver) for name, solver in solvers.items()}

    def _accept_own_changes(self, folder: Folder, before: dict[str, Contents]) -> None:
        after = self._contents()
        folder.accept(after)
        for name, each in before.items():
            for path, digest_before in each.files.items():
                if after[name].files.get(path) != digest_before:
                    warn(f"{name}: {path} changed during the comparison; if it is read, the runs may differ by that")

    def _report(self, folder: Folder) -> Comparison:
        comparison = summarise(folder, self.design)
        write_report(folder, self.design, comparison)
        return comparison

    def _missing(self, folder: Folder, execution: Execution) -> Iterator[Job]:
        """Solvers take turns, so that a machine that speeds up or slows down favours none."""
        for name, case in self.design.cases.items():
            for key in self.design.keys(name):
                outcome = folder.read(key, len(case.objectives))
                if outcome is not None and not (execution.retry_failed and outcome.status == "failed"):
                    self.reused += 1
                    continue
                solver, budget = self._solvers[case.problem][key.solver], Budget(case.seconds, case.evaluations)
                task = Task(self._instances[name], solver, tuple(case.objectives), budget, key.seed)
                yield Job(key, task, patience_for(task, execution.timeout), execution.keep == "all")
