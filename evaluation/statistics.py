"""Tests and intervals over instances, and over the training seeds of a method.

The seeds of the runs on one instance are averaged first: they are not independent.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from ..tools.errors import counted
from .crossed import margin, p_value, variances

ALPHA = 0.05
_LEAST_FOR_INTERVALS = 5  # instances
_FRIEDMAN_INSTANCES, _FRIEDMAN_SOLVERS = 11, 7  # the least for which scipy calls its p-value reliable

SeedMeans = Mapping[str, np.ndarray]  # for each solver that the user has trained: the mean score of each of its agents


@dataclass(frozen=True)
class Statistics:
    """Who is ahead by one measure, and how sure that is."""

    measure: str
    instances: int
    ranking: pd.DataFrame  # best mean rank first: solver, mean, low, high, mean_rank
    pairs: pd.DataFrame  # solver, rival, lead, low, high, wins, ties, losses, p, p_holm, outcome
    friedman_p: float  # NaN with too few solvers or instances for it to be reliable, and with a method
    verdict: str
    control: str | None = None
    seed_means: SeedMeans = field(default_factory=dict)  # only of the methods, which have several agents


def analyse(
    scores: pd.DataFrame,
    measure: str,
    higher_is_better: bool,
    trained: SeedMeans | None = None,
    control: str | None = None,
) -> Statistics:
    """`scores` has a row per instance and a column per solver, with no gaps. A method's are means over its agents."""
    methods = {name: means for name, means in (trained or {}).items() if len(means) > 1}
    sign = 1 if higher_is_better else -1
    merit = (sign * scores).round(10)
    ranks = merit.rank(axis=1, ascending=False).mean()
    order = sorted(scores.columns, key=lambda solver: (ranks[solver], -merit[solver].mean()))
    ranking = pd.DataFrame(
        [
            (name, scores[name].mean(), *interval(scores[name].to_numpy(), _means_of(methods, name)), ranks[name])
            for name in order
        ],
        columns=["solver", "mean", "low", "high", "mean_rank"],
    )
    tested = combinations(order, 2) if control is None else ((control, name) for name in order if name != control)
    pairs = paired_tests(merit, list(tested), methods)
    friedman = math.nan
    # Friedman's test would take the agents of a method as given.
    if len(order) >= _FRIEDMAN_SOLVERS and len(scores) >= _FRIEDMAN_INSTANCES and not methods:
        friedman = (
            1.0 if (pairs["ties"] == len(scores)).all() else float(stats.friedmanchisquare(*merit.to_numpy().T).pvalue)
        )
    verdict = _verdict(merit[order].mean().round(10), pairs, len(scores), measure, control)
    if len(pairs) and len(scores) >= instances_needed(len(pairs)):
        verdict = " ".join([verdict, *_remarks_on_training(trained or {})])
    return Statistics(measure, len(scores), ranking, pairs, friedman, verdict, control, methods)


def paired_tests(merit: pd.DataFrame, pairs: list[tuple[str, str]], methods: SeedMeans | None = None) -> pd.DataFrame:
    """Two-sided tests, corrected together. More merit is better."""
    rows, outcomes = [], []
    for one, other in pairs:
        leads, by_seed = (merit[one] - merit[other]).round(10).to_numpy(), _means_of(methods or {}, one, other)
        counts = [int(each.sum()) for each in (leads > 0, leads == 0, leads < 0)]
        p, is_ahead = lead_test(leads, by_seed)
        outcomes.append("better" if is_ahead else "worse")
        rows.append((one, other, leads.mean() if len(leads) else math.nan, *interval(leads, by_seed), *counts, p))
    table = pd.DataFrame(rows, columns=["solver", "rival", "lead", "low", "high", "wins", "ties", "losses", "p"])
    table["p_holm"] = holm(table["p"].to_numpy(np.float64))
    table["outcome"] = np.where(table["p_holm"] < ALPHA, outcomes, "unclear")
    return table


def _means_of(methods: SeedMeans, *solvers: str) -> list[np.ndarray]:
    return [methods[name] for name in solvers if name in methods]


def lead_test(leads: np.ndarray, by_seed: Sequence[np.ndarray] = ()) -> tuple[float, bool]:
    """The p-value of Wilcoxon's signed-rank test of the leads on each instance, and whether they are above 0.

    That test takes the trained agents as given. So where either side is a method, the mean lead must also pass a test
    over both the instances and the agents, whose means are in `by_seed`.
    """
    unequal = leads[leads != 0]
    # The test is of the signed ranks, so they say who is ahead. The means may say otherwise.
    is_ahead = bool(np.sign(unequal) @ stats.rankdata(np.abs(unequal)) > 0)
    if len(unequal) <= 1 or (by_seed and is_ahead != (leads.mean() > 0)):
        return 1.0, is_ahead
    p = float(stats.wilcoxon(unequal).pvalue)
    return max(p, p_value(leads.mean(), variances(leads, by_seed))) if by_seed else p, is_ahead


def holm(p: np.ndarray) -> np.ndarray:
    """Holm's (1979) adjusted p-values."""
    order, adjusted = p.argsort(kind="stable"), np.zeros(len(p))
    adjusted[order] = np.minimum(np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1)), 1)
    return adjusted


def interval(values: np.ndarray, by_seed: Sequence[np.ndarray] = ()) -> tuple[float, float]:
    """A 95% interval of the mean; NaN from too few values. Without a method, it is the percentile bootstrap's."""
    if len(values) < _LEAST_FOR_INTERVALS:
        return math.nan, math.nan
    if by_seed:
        reach = margin(variances(values, by_seed), ALPHA)
        return float(values.mean() - reach), float(values.mean() + reach)
    if np.ptp(values) == 0:
        return float(values[0]), float(values[0])
    found = stats.bootstrap((values,), np.mean, n_resamples=2000, batch=200, method="percentile", rng=0)
    return float(found.confidence_interval.low), float(found.confidence_interval.high)


def instances_needed(tests: int) -> int:
    """With fewer, not even a win on every instance is significant."""
    return math.floor(math.log2(2 * tests / ALPHA)) + 1


def _verdict(means: pd.Series, pairs: pd.DataFrame, instances: int, measure: str, control: str | None) -> str:
    """`means` has each solver's mean merit, in the order of their mean ranks."""
    first = means.index[0]
    if instances == 0:
        return "Too little data to conclude anything: no instance has all its runs yet."
    if len(means) == 1:
        return f"{first} is the only solver, so there is nothing to compare."
    count = counted(instances, "instance")
    needed = instances_needed(len(pairs))
    if instances < needed:
        return (
            f"Too little data to conclude anything: {count}, where tests of {len(means)} solvers need at least "
            f"{needed}. More seeds do not replace instances."
        )
    if (pairs["ties"] == instances).all():
        return f"All solvers tie by {measure} on all {count}."
    sentence = f"{first} has the best mean rank by {measure} over {count}"
    sentence += _of_the_first(pairs[pairs["solver"] == first]) if control is None else _of_the_control(control, pairs)
    if means[first] < means.max():
        sentence += f" The best mean of the {measure} itself is that of {means.idxmax()}."
    return sentence


def _of_the_first(own: pd.DataFrame) -> str:
    beaten = own["rival"][own["outcome"] == "better"].tolist()
    if len(beaten) == len(own):
        return ", and is significantly better than every other solver."
    if not beaten:
        return ", but is not significantly better than any other solver."
    others = [rival for rival in own["rival"] if rival not in beaten]
    return f". It is significantly better than {', '.join(beaten)}, but not than {', '.join(others)}."


def _of_the_control(control: str, pairs: pd.DataFrame) -> str:
    words = {
        "better": "significantly better than",
        "worse": "significantly worse than",
        "unclear": "not significantly different from",
    }
    rivals = {outcome: pairs["rival"][pairs["outcome"] == outcome] for outcome in words}
    findings = [f"{words[outcome]} {', '.join(names)}" for outcome, names in rivals.items() if len(names)]
    return f". {control} is {', and '.join(findings)}."


def _remarks_on_training(trained: SeedMeans) -> list[str]:
    methods = [f"{name} ({len(means)} seeds)" for name, means in trained.items() if len(means) > 1]
    agents = [name for name, means in trained.items() if len(means) == 1]
    remarks = []
    if methods:
        remarks.append(f"The tests allow for the luck of training in {', '.join(methods)}.")
    if agents:
        remarks.append(
            f"For {', '.join(agents)}, this is about one trained agent and not its method, which takes several "
            "training seeds to judge."
        )
    return remarks
