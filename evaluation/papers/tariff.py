"""Li et al. (2024): branch and bound on small instances (section 6.3), and CAA on large ones (section 6.4)."""

from ...problems.loading import generate
from .study import Beats, Study, named

_EVALUATIONS = 50 * 200  # its NSGA-II's
# Ours may wait for cheap power. Seeded, they start from the rules; unseeded, from random waits.
_RIVALS = named(
    "snha",
    "pso",
    nsga2="nsga2[population=50]",
    nsga2_unseeded="nsga2[population=50,seeded=false]",
    pso_unseeded="pso[seeded=false]",
)
_EXTREMES = {"arpd_makespan": "least makespan", "arpd_cost": "least cost"}
_FRONTS = {"ni": "highest NI", "di": "lowest DI", "igd": "lowest IGD"}


def studies(quick: bool) -> list[Study]:
    shapes = [(jobs, 7) for jobs in range(20, 101, 20)] + [(60, operations) for operations in (3, 5, 9)]
    large = Study(
        name="large",
        instances=[
            generate("tariff", seed=seed, chains=5, jobs=jobs, operations=operations)
            for seed, (jobs, operations) in enumerate(shapes * (3 if quick else 10))
        ],
        solvers=named("caa") | _RIVALS,
        seeds=5 if quick else 20,
        evaluations=_EVALUATIONS,
        cost=lambda instance: 0.001 * len(instance.time),
        claims=[
            Beats(f"CAA has the {text}", "in most cases, by its figures", measure, "caa", list(_RIVALS))
            for measure, text in (_EXTREMES | _FRONTS).items()
        ],
    )
    small = Study(
        name="small",
        instances=[generate("tariff", "small", seed) for seed in range(20)],
        solvers=named("branch-and-bound", "snha", "pso", nsga2=_RIVALS["nsga2"]),
        seeds=1 if quick else 20,
        evaluations=_EVALUATIONS,
        cost=lambda instance: 0.3,
        claims=[
            Beats(
                f"Branch and bound has the {text}",
                "at every size, by its figures",
                measure,
                "branch-and-bound",
                ["snha", "pso", "nsga2"],
            )
            for measure, text in _EXTREMES.items()
        ],
    )
    return [large, small]
