"""Comparing solvers: every solver on every instance with every seed, checked and measured on one scale."""

import dataclasses
import hashlib
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..metaheuristics.budget import Budget
from ..problems.checking import check_result
from ..problems.errors import InputError, located
from ..problems.fields import Node
from ..problems.files import PathLike, require_writable, write_json, writing
from ..problems.gantt import save_figure
from ..problems.instance import Instance
from ..problems.loading import Source, load_all
from .indicators import REFERENCE, Scale, points
from .plots import front_figure, spread_figure
from .solvers import SolverLike, split_solvers
from .solving import Task, new_task

Solvers = str | Sequence[SolverLike] | Mapping[str, SolverLike]
COMPARISON_FORMAT = "shopgym-comparison"
COMPARISON_VERSION = 1


@dataclass(frozen=True)
class Comparison:
    runs: pd.DataFrame  # a row per run, as in runs.csv
    table: pd.DataFrame  # a row per instance and solver: the means over the seeds


def compare(
    instances: Source | Sequence[Source],
    solvers: Solvers,
    *,
    seeds: int = 5,
    seconds: float | None = None,
    evaluations: int | None = None,
    objectives: str | Sequence[str] | None = None,
    out: PathLike | None = None,
) -> Comparison:
    """Run each solver on each instance with the seeds 0 to `seeds` - 1, all on the same budget.

    `solvers` holds whatever `solve` takes; a dictionary gives them names. With `out`, the results, tables and
    plots are written to that folder.
    """
    return Experiment(load_all(instances), solvers, seeds, Budget(seconds, evaluations), objectives, out).run()


class Experiment:
    def __init__(
        self,
        instances: list[Instance],
        solvers: Solvers,
        seeds: int,
        budget: Budget,
        objectives: str | Sequence[str] | None,
        out: PathLike | None,
    ) -> None:
        self.budget, self.folder = budget.or_seconds(5.0), None if out is None else Path(out)
        _require_distinct("instance", [instance.name for instance in instances])
        self.tasks: list[Task] = []
        for instance in instances:
            firsts = [self._task(instance, name, solver, objectives) for name, solver in _named(solvers)]
            _require_distinct("solver", [task.solver.name for task in firsts])
            count = Node(seeds, "seeds").whole(1, 1_000_000)
            self.tasks += [dataclasses.replace(task, seed=seed) for task in firsts for seed in range(count)]
        if self.folder is not None:
            require_writable(self.folder, folder=True)
            if (self.folder / "runs.csv").exists():
                raise InputError(f"{out}: holds a comparison already; choose another folder")

    def _task(self, instance: Instance, name: str | None, solver: SolverLike, objectives: Any) -> Task:
        task = new_task(instance, solver, objectives, self.budget, 0, {})
        return dataclasses.replace(task, solver=dataclasses.replace(task.solver, name=name)) if name else task

    def run(self, on_progress: Callable[[float], None] = lambda share: None) -> Comparison:
        """On Ctrl-C, the runs that have finished are tabled before the interrupt is passed on."""
        rows: list[dict[str, Any]] = []
        try:
            for task in self.tasks:
                rows.append(self._execute(task))
                on_progress(len(rows) / len(self.tasks))
        except BaseException:
            if rows:
                self._summarise(rows)
            raise
        return self._summarise(rows)

    def _execute(self, task: Task) -> dict[str, Any]:
        with located(f"{task.solver.name} on {task.instance.name}"):
            result = task.execute()
            check_result(task.instance, result)
        if self.folder is not None:
            result.save(self.folder / "results" / _slug(result.instance) / f"{_slug(result.solver)}-{task.seed}.json")
        front = points(result)
        row = {
            name: getattr(result, name) for name in ("instance", "solver", "seed", "status", "seconds", "evaluations")
        }
        best = front.min(axis=0) if len(front) else np.full(len(task.objectives), np.nan)
        row |= {"hypervolume": 0.0, "solutions": len(front), **dict(zip(task.objectives, best, strict=True))}
        return row | {"front": front, "objectives": task.objectives}

    def _summarise(self, rows: list[dict[str, Any]]) -> Comparison:
        runs, scales = pd.DataFrame(rows), {}
        for name, group in runs.groupby("instance", sort=False):
            scale = Scale.of(list(group["front"]))
            runs.loc[group.index, "hypervolume"] = [scale.hypervolume(front) for front in group["front"]]
            bounds = {"ideal": scale.ideal.tolist(), "nadir": scale.nadir.tolist()}
            scales[name] = {"objectives": list(group["objectives"].iloc[0]), **bounds, "reference": REFERENCE}
            if self.folder is not None:
                _plot(runs.loc[group.index], self.folder / "plots" / _slug(name))
        runs = runs.drop(columns=["front", "objectives"])
        table = runs.drop(columns=["seed", "status"]).groupby(["instance", "solver"], sort=False).mean().reset_index()
        if self.folder is not None:
            for name, frame in (("runs", runs), ("table", table)):
                with writing(self.folder / f"{name}.csv") as file:
                    frame.to_csv(file, index=False, lineterminator="\n")
            header = {"format": COMPARISON_FORMAT, "version": COMPARISON_VERSION}
            write_json(self.folder / "comparison.json", header | dataclasses.asdict(self.budget) | {"scales": scales})
        return Comparison(runs, table)


def _plot(runs: pd.DataFrame, stem: Path) -> None:
    """Every run's measure and, for several objectives, each solver's front from its median run."""
    objectives, name = runs["objectives"].iloc[0], runs["instance"].iloc[0]
    by_solver = dict(list(runs.groupby("solver", sort=False)))
    measure = "hypervolume" if len(objectives) > 1 else objectives[0]
    save_figure(
        spread_figure({solver: each[measure] for solver, each in by_solver.items()}, measure, name), f"{stem}-runs.png"
    )
    if len(objectives) > 1:
        medians = [
            (solver, each.sort_values(measure)["front"].iloc[len(each) // 2]) for solver, each in by_solver.items()
        ]
        save_figure(front_figure(medians, objectives, name), f"{stem}-fronts.png")


def _named(solvers: Solvers) -> list[tuple[str | None, SolverLike]]:
    if isinstance(solvers, Mapping) and solvers:
        return [(str(name), solver) for name, solver in solvers.items()]
    return [
        (None, each.value)
        for each in Node(split_solvers(solvers) if isinstance(solvers, str) else solvers, "solvers").items()
    ]


def _require_distinct(what: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what}s have the name {name!r}; their runs could not be told apart")


def _slug(name: str) -> str:
    """A file name that is safe anywhere, and differs when the names do, even only in case."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
        return name
    return (
        f"{re.sub(r'[^A-Za-z0-9_-]+', '_', name)[:50]}.{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:8]}"
    )
