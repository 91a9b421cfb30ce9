"""Li et al. (2018): HPTSA against four rivals on steelmaking shops (section V)."""

from typing import Any

from ...problems.instance import Instance
from ...problems.loading.sources import generate
from .claims import NOT_TRIED, Beats
from .exhibits import Exhibit, by_factor
from .study import Protocol, Study, named

_RIVALS = named("dhs", "eem", nsga2="nsga2-paper", moead="moead-paper")
_CLAIMS = {
    "pareto_number": ("has the most non-dominated solutions", "5.6 against 1.25-3.45", "Table 7"),
    "pareto_ratio": ("has the highest share of them", "0.57 against 0.11-0.35", "Table 8"),
    "pareto_distance": ("is nearest to the joint front", "0.09 against 0.15-0.37", "Table 9"),
}
_STARTS = 1000  # the paper's population
_NEIGHBOURS = 0.6  # in an iteration, on average, for each operation
_EVALUATION = 3e-8  # seconds for each operation
_CHECKING = 0.0005  # seconds for each operation, to check a front


def _instances(count: int) -> list[Instance]:
    """The paper has five of each number of jobs."""
    return [
        generate("jobshop", seed=seed, jobs=50 * (1 + seed % 4), stages=(5, 10)[seed // 4 % 2]) for seed in range(count)
    ]


def studies(protocol: Protocol) -> list[Study]:
    return [_fronts(protocol), _against_our_best(protocol)]


def _fronts(protocol: Protocol) -> Study:
    def evaluations(instance: Any) -> int:
        """What HPTSA needs for its iterations, of which the paper has jobs x machines."""
        iterations = protocol.pick(60, 400, instance.jobs * instance.machines)
        return _STARTS + round(iterations * _NEIGHBOURS * instance.operations)

    return Study(
        name="fronts",
        instances=_instances(protocol.pick(16, 40, 20)),
        solvers=named("hptsa") | _RIVALS,
        seeds=protocol.pick(1, 1, 10),
        evaluations=evaluations,
        cost=lambda instance: instance.operations * (_EVALUATION * evaluations(instance) + _CHECKING),
        claims=[
            Beats(f"HPTSA {text}", published, measure, "hptsa", list(_RIVALS))
            for measure, (text, published, _) in _CLAIMS.items()
        ],
        exhibits=[
            Exhibit(measure, f"{table}: the {name}", name, by_factor(measure, {"jobs": lambda each: each.jobs}))
            for measure, (*_, table) in _CLAIMS.items()
            for name in [measure.replace("pareto_", "Pareto ")]
        ],
    )


def _against_our_best(protocol: Protocol) -> Study:
    per_operation = protocol.pick(0.001, 0.004, 0.03)
    return Study(
        name="best",
        question="best",
        instances=_instances(protocol.pick(16, 40, 20)),
        solvers=named("hptsa", "auto", "nsga2", from_rules="hptsa[starts=rules]"),
        seeds=protocol.pick(1, 1, 10),
        seconds=lambda instance: round(instance.operations * per_operation, 6),
        cost=lambda instance: instance.operations * (per_operation + _CHECKING),
        claims=[
            Beats("HPTSA beats them in hypervolume", NOT_TRIED, "hypervolume", "hptsa", ["auto", "nsga2"]),
            Beats("It does so from our rules", NOT_TRIED, "hypervolume", "from-rules", ["auto", "nsga2"]),
        ],
    )
