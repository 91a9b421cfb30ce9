"""Li et al. (2018): HPTSA against four rivals on twenty steelmaking shops (section V)."""

from ...problems.loading import generate
from .study import Beats, Study, named

# The paper starts all five from its own rules. Our general algorithms start from stronger ones, or from none.
_SOLVERS = named(
    "hptsa", "dhs", "eem", "nsga2", "moead", nsga2_unseeded="nsga2[seeded=false]", moead_unseeded="moead[seeded=false]"
)
_CLAIMS = {
    "pareto_number": ("has the most non-dominated solutions", "5.6 against 1.25-3.45"),
    "pareto_ratio": ("has the highest share of them", "0.57 against 0.11-0.35"),
    "pareto_distance": ("is nearest to the joint front", "0.09 against 0.15-0.37"),
}


def studies(quick: bool) -> list[Study]:
    """The paper stops after jobs x machines iterations, which differ between algorithms. We give equal time."""
    instances = [
        generate("jobshop", seed=seed, jobs=50 * (1 + seed // 5), stages=(5, 10)[seed % 2]) for seed in range(20)
    ]
    per_operation = 0.002 if quick else 0.03
    study = Study(
        name="fronts",
        instances=instances,
        solvers=_SOLVERS,
        seeds=1 if quick else 10,
        seconds=lambda instance: round(instance.operations * per_operation, 6),
        cost=lambda instance: instance.operations * (per_operation + 0.0005),
        claims=[
            Beats(f"HPTSA {text}", published, measure, "hptsa", list(_SOLVERS)[1:])
            for measure, (text, published) in _CLAIMS.items()
        ],
    )
    return [study]
