"""What a study found, by our own indicators or by a paper's."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from ...problems.instance import Instance
from ...problems.result import Result, load_result
from ..comparing.design import Design
from ..comparing.folder import Folder
from ..comparing.jobs import Key, Outcome
from ..comparing.summary import Comparison

Runs = dict[Key, Outcome]  # of one instance

_HIGHER_IS_BETTER = ("hypervolume", "onvg", "ni", "pareto_number", "pareto_ratio", "coverage", "solved")


@dataclass(frozen=True)
class OwnMeasure:
    """A paper's way to score the runs on one instance, where a comparison has no such column."""

    score: Callable[[Runs], dict[Key, float]]
    higher_is_better: bool = False


Measure = str | OwnMeasure  # a name is a column of `Comparison.table`, or "coverage" for the C-metric


def higher_is_better(measure: Measure) -> bool:
    return measure in _HIGHER_IS_BETTER if isinstance(measure, str) else measure.higher_is_better


@dataclass(frozen=True)
class Findings:
    instances: Sequence[Instance]
    design: Design
    folder: Folder
    comparison: Comparison

    def values(self, measure: Measure, solvers: Sequence[str] | None = None) -> pd.DataFrame:
        """[instance, solver] The means over the seeds. The C-metric is against the others of these solvers."""
        solvers = list(solvers or self.design.solvers)
        if isinstance(measure, OwnMeasure):
            scores = (item for each in self.instances for item in measure.score(self.runs(each)).items())
            table = pd.DataFrame([(*key, score) for key, score in scores], columns=[*Key._fields, "value"])
        elif measure == "coverage":
            pairs = self.comparison.coverage
            table = pairs[pairs["rival"].isin(solvers)].rename(columns={measure: "value"})
        else:
            table = self.comparison.table.rename(columns={measure: "value"})
        means = table.groupby(["instance", "solver"])["value"].mean().unstack()
        return means.reindex(index=list(self.design.cases), columns=solvers).astype(float)

    def runs(self, instance: Instance) -> Runs:
        """Those that did not fail."""
        objectives = len(self.design.cases[instance.name].objectives)
        outcomes = ((key, self.folder.read(key, objectives)) for key in self.design.keys(instance.name))
        return {key: outcome for key, outcome in outcomes if outcome and outcome.status != "failed"}

    def solved(self, instance: Instance) -> Iterator[tuple[Key, Result]]:
        for key, outcome in self.runs(instance).items():
            if outcome.front:
                yield key, load_result(self.folder.run_path("results", key))
