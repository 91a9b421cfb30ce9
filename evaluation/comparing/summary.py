"""From a folder's runs to indicators, means and tests. Only one instance's fronts are in memory at a time."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import permutations, product
from typing import Any

import numpy as np
import pandas as pd

from ...agents.training.curves import Checkpoint
from ...metaheuristics.hypervolume import REFERENCE, Scale
from ...tools.files.paths import PathLike
from ..indicators import MOST_PERCENT, coverage, front_indicators, percent_above, reference_front
from ..statistics import SeedMeans, Statistics, analyse
from .design import Design, Quote, label_of
from .folder import Folder
from .groups import group_table
from .jobs import MARKS, Key, Outcome

_FIRST = ["instance", "solver", "seed", "status", "seconds", "evaluations", "hypervolume"]
_LAST = ["training_seed", "error"]
_NO_SOLUTION = 100.0  # in the tests, a run without one counts as so many points above the instance's worst


@dataclass(frozen=True)
class Comparison:
    """What `compare` found. The page on comparing explains every column.

    Attributes:
        runs: A data frame with a row for each run, as in `runs.csv`. If you compare agents of your own, it has the
            column `training_seed`.
        table: A data frame with a row for each instance and solver, which has the means over the seeds, and over a
            method's agents.
        coverage: A data frame with a row for each instance and ordered pair of solvers. It has the C-metric, which is
            the share of the rival's solutions that one of the solver's dominates or equals.
        progress: A data frame of each solver's mean score at several shares of the budget.
        operators: A data frame of the evaluations that each solver gave each operator in each tenth of the budget.
        scales: By instance, the scale that its objectives were put on, and its best-known values.
        statistics: The `verdict` in words, the `ranking` of the solvers and the tests of the `pairs`. It also has
            `friedman_p`, the `measure` that was tested, the number of `instances`, the `control`, and `seed_means`,
            which has the mean of each agent of each method.
        missing: The number of runs that are not yet made.
        sees_future: The solvers that see the future of a dynamic shop. If there are any, `runs` and `table` have a
            column of this name.
        steering: A data frame of each controller's mean setting of each dial in each tenth of the budget.
        groups: With `group_by` or `published`, a data frame with a row for each group of instances and one for the
            mean. It has each solver's gap and seconds, and the quoted gaps.
        quotes: A data frame of the published figures for these instances, each with its source.
        curves: A data frame of the learning curves of your agents, with a row for each checkpoint.
        q_tables: A data frame with the mean `value` of each `operator` in each `state`, for the solvers that have a
            Q-table.
    """

    runs: pd.DataFrame
    table: pd.DataFrame
    coverage: pd.DataFrame
    progress: pd.DataFrame
    operators: pd.DataFrame
    scales: dict[str, dict[str, Any]] = field(repr=False)
    statistics: Statistics
    missing: int
    sees_future: tuple[str, ...] = ()
    steering: pd.DataFrame = field(default_factory=pd.DataFrame)
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    quotes: pd.DataFrame = field(default_factory=pd.DataFrame)
    curves: pd.DataFrame = field(default_factory=pd.DataFrame)
    q_tables: pd.DataFrame = field(default_factory=pd.DataFrame)

    def label(self, solver: str) -> str:
        """Give the name that a solver has in the pictures, and in every table but `runs` and `table`.

        Args:
            solver: The solver's name in `runs`.

        Returns:
            That name, followed by a remark if the solver sees the future.
        """
        return label_of(solver, self.sees_future)

    def labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Replace the solvers' names in a data frame with their labels.

        Args:
            frame: A data frame with the column `solver`, such as `runs` or `table`.

        Returns:
            A copy, in which `label` has been applied to that column.
        """
        return frame.assign(solver=frame["solver"].map(self.label))

    def telling(self, columns: Iterable[str]) -> list[str]:
        """Choose the columns of `table` that are worth showing.

        Args:
            columns: The names of the columns to choose from.

        Returns:
            Those that exist and are not empty. A percentage above a best value near 0 gives way to the objective
            itself.
        """
        shown: dict[str, None] = {}
        for name in columns:
            if name in self.table and self.table[name].notna().any():
                kind, _, objective = name.partition("_")
                shown[objective if kind in ("arpd", "gap") and self.table[name].max() > MOST_PERCENT else name] = None
        return list(shown)

    def __repr__(self) -> str:
        return f"<comparison of {len(self.runs)} runs: {self.statistics.verdict}>"


def load_comparison(folder: PathLike) -> Comparison:
    """Open a saved comparison, finished or not. Nothing is run or written.

    Args:
        folder: The folder that was given to `compare` as `out`.

    Returns:
        The comparison of the runs that have been made so far.

    Raises:
        InputError: If the folder holds no comparison, or its description cannot be read.
    """
    saved = Folder(folder)
    return summarise(saved, saved.read_manifest().design)


def summarise(folder: Folder, design: Design) -> Comparison:
    tally = _Tally(design)
    for name, case in design.cases.items():
        records = {key: folder.read(key, len(case.objectives)) for key in design.keys(name)}
        outcomes = {key: outcome for key, outcome in records.items() if outcome is not None}
        if outcomes:
            tally.add(name, outcomes)
    return tally.comparison()


class _Tally:
    def __init__(self, design: Design) -> None:
        self._design, self._label = design, partial(label_of, seers=design.sees_future)
        self._by_volume = any(len(case.objectives) > 1 for case in design.cases.values())
        self._rows: list[dict[str, Any]] = []
        self._coverage: list[tuple[str, str, str, float]] = []
        self._scales: dict[str, dict[str, Any]] = {}
        self._values: dict[tuple[str, str, str], list[float]] = defaultdict(list)
        # Of the instances that have all their runs: each entry's scores by [agent, seed, mark], and the worst RPI.
        self._scores: list[tuple[dict[str, np.ndarray], float]] = []
        self._uses: dict[tuple[str, str], Any] = defaultdict(int)
        self._settings: dict[tuple[str, str], list[list[float]]] = defaultdict(list)

    def add(self, name: str, outcomes: dict[Key, Outcome]) -> None:
        objectives, solvers = self._design.cases[name].objectives, list(self._design.solvers)
        fronts = {key: _array(outcome.front, objectives) for key, outcome in outcomes.items()}
        scale, reference = Scale.of(list(fronts.values())), reference_front(list(fronts.values()))
        proved = [fronts[key] for key, outcome in outcomes.items() if outcome.status == "optimal"]
        known = dict(zip(objectives, proved[0].min(axis=0).tolist(), strict=True)) if proved else {}
        known = self._design.best_known.get(name, {}) | known
        ends = {"ideal": scale.ideal.tolist(), "nadir": scale.nadir.tolist()}
        self._scales[name] = {"objectives": objectives, **ends, "reference": REFERENCE, "best_known": known}
        curves = defaultdict(list)
        for key in sorted(outcomes, key=lambda key: (solvers.index(key.solver), key.seed)):
            outcome, front = outcomes[key], fronts[key]
            entry, trained = self._design.entry_of(key.solver), self._design.trained.get(key.solver)
            row = key._asdict() | {"solver": entry, "training_seed": trained and trained.seed}
            row |= {part: getattr(outcome, part) for part in ("status", "seconds", "evaluations", "error")}
            self._rows.append(
                row | _extremes(front, objectives, scale, known) | front_indicators(front, reference, scale)
            )
            curves[key.solver].append([self._score(each, scale) for each in (*_history(outcome, objectives), front)])
            for operator, use in outcome.operators.items():
                self._uses[self._label(entry), operator] += np.array(use)
            for dial, settings in outcome.steering.items():
                self._settings[self._label(entry), dial].append(settings)
            for state, line in outcome.action_values.items():
                for operator, value in line.items():
                    self._values[self._label(entry), state, operator].append(value)
        if len(objectives) > 1:
            for one, other in permutations(self._design.entries, 2):
                mean = self._mean_coverage(fronts, name, one, other)
                self._coverage.append((name, self._label(one), self._label(other), mean))
        if len(outcomes) == len(solvers) * self._design.seeds:
            worst = percent_above(scale.nadir[0], scale.ideal[0])
            scores = {entry: np.array([curves[name] for name in own]) for entry, own in self._design.entries.items()}
            self._scores.append((scores, worst))

    def _mean_coverage(self, fronts: dict[Key, np.ndarray], instance: str, one: str, other: str) -> float:
        values, entries = [], self._design.entries
        for solver, rival, seed in product(entries[one], entries[other], range(self._design.seeds)):
            ours, theirs = fronts.get(Key(instance, solver, seed)), fronts.get(Key(instance, rival, seed))
            if ours is not None and theirs is not None and len(theirs):
                values.append(coverage(ours, theirs))
        return float(np.mean(values)) if values else math.nan

    def _measured(self, measure: str) -> tuple[pd.DataFrame, SeedMeans, pd.DataFrame]:
        """The scores by instance and entry, each trained agent's mean, and the means along the budget."""
        by_agent, curves = defaultdict(list), defaultdict(list)
        for by_entry, worst in self._scores:
            factor = 100 / worst if measure == "RDI" and worst > 0 else 1.0
            unsolved = factor * worst + _NO_SOLUTION
            for entry, each in by_entry.items():
                by_agent[entry].append(np.nan_to_num(factor * each[..., -1], nan=unsolved).mean(axis=1))
                curves[self._label(entry)].append(factor * each.mean(axis=(0, 1)))
        scores = {self._label(entry): [each.mean() for each in by_agent[entry]] for entry in self._design.entries}
        trained = dict.fromkeys(each.entry for each in self._design.trained.values())
        progress = [
            (solver, share, value)
            for solver, each in curves.items()
            for share, value in zip((*MARKS, 1.0), np.mean(each, axis=0).tolist(), strict=True)
        ]
        return (
            pd.DataFrame(scores, dtype=float),
            {self._label(entry): np.mean(by_agent[entry], axis=0) for entry in trained if by_agent[entry]},
            pd.DataFrame(progress, columns=["solver", "share", measure]),
        )

    def _score(self, front: np.ndarray, scale: Scale) -> float:
        if self._by_volume:
            return scale.hypervolume(front)
        return percent_above(front.min(), scale.ideal[0]) if len(front) else math.nan

    def comparison(self) -> Comparison:
        runs = pd.DataFrame(self._rows) if self._rows else pd.DataFrame(columns=[*_FIRST, "onvg", *_LAST])
        runs = runs[[*_FIRST, *(name for name in runs if name not in (*_FIRST, *_LAST)), *_LAST]]
        runs = runs.astype({"seconds": float, "evaluations": "Int64"})
        # Beside a blank, pandas would round a large seed to a float.
        runs["training_seed"] = pd.array([row["training_seed"] for row in self._rows], dtype="Int64")
        counted = runs.assign(runs=1, failed=runs["status"] == "failed", solved=runs["onvg"] > 0)
        groups = counted.drop(columns=["seed", "status", *_LAST]).groupby(["instance", "solver"], sort=False)
        counts = ["runs", "failed", "solved"]
        table = groups[counts].sum().join(groups.mean().drop(columns=counts)).reset_index()
        if self._design.sees_future:
            for frame in (runs, table):
                frame.insert(2, "sees_future", frame["solver"].isin(self._design.sees_future))
        measure = "hypervolume" if self._by_volume else "ARPD"
        scores, seed_means, progress = self._measured(measure)
        if not self._by_volume and any(worst > MOST_PERCENT for _, worst in self._scores):
            measure = "RDI"
            scores, seed_means, relative = self._measured(measure)
            progress[measure] = relative[measure]
        uses = [(*names, tenth, count) for names, use in self._uses.items() for tenth, count in enumerate(use.tolist())]
        settings = [
            (*names, tenth, mean)
            for names, each in self._settings.items()
            for tenth, mean in enumerate(np.mean(each, axis=0).tolist())
        ]
        control = self._design.control and self._label(self._design.control)
        by_group, grouping = group_table(self._design, runs), self._design.grouping
        points = [
            (self._label(each.entry), each.seed, *point)
            for each in self._design.trained.values()
            for point in each.curve
        ]
        return Comparison(
            runs=runs if self._design.trained else runs.drop(columns="training_seed"),
            table=table.rename(columns=lambda name: name.replace("rpi_", "arpd_")),
            coverage=pd.DataFrame(self._coverage, columns=["instance", "solver", "rival", "coverage"]),
            progress=progress,
            operators=pd.DataFrame(uses, columns=["solver", "operator", "tenth", "evaluations"]),
            scales=self._scales,
            statistics=analyse(scores, measure, self._by_volume, seed_means, control),
            missing=self._design.runs - len(runs),
            sees_future=self._design.sees_future,
            steering=pd.DataFrame(settings, columns=["solver", "dial", "tenth", "setting"]),
            groups=by_group.frame() if by_group else pd.DataFrame(),
            quotes=pd.DataFrame(grouping.quotes if grouping else [], columns=Quote._fields).drop(columns="instances"),
            q_tables=pd.DataFrame(
                [(*entry, np.mean(values)) for entry, values in self._values.items()],
                columns=["solver", "state", "operator", "value"],
            ),
            curves=pd.DataFrame(points, columns=["solver", "training_seed", *Checkpoint._fields]),
        )


def _array(front: list[list[float]], objectives: list[str]) -> np.ndarray:
    return np.array(front, np.float64).reshape(-1, len(objectives))


def _extremes(front: np.ndarray, objectives: list[str], scale: Scale, known: dict[str, float]) -> dict[str, float]:
    best = dict(
        zip(objectives, front.min(axis=0).tolist() if len(front) else [math.nan] * len(objectives), strict=True)
    )
    rpis = {
        f"rpi_{name}": percent_above(best[name], ideal)
        for name, ideal in zip(objectives, scale.ideal.tolist(), strict=True)
    }
    return best | rpis | {f"gap_{name}": percent_above(best[name], known[name]) for name in objectives if name in known}


def _history(outcome: Outcome, objectives: list[str]) -> list[np.ndarray]:
    """[mark] The front that the run is known to have had by then. The clock is read a little after each mark."""
    notes = [(0.0, []), *outcome.trace]
    if outcome.share is not None:
        notes.append((outcome.share, outcome.front))
    return [_array([front for share, front in notes if share <= 1.2 * mark][-1], objectives) for mark in MARKS]
