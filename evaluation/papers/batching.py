"""Zhao et al. (2021): NIMA against three rivals on nine groups of instances, and against the optimum (section IV)."""

from ...problems.instance import Instance
from ...problems.loading import generate
from .study import AtMost, Beats, Study, named

# Table II: the seconds for each (batches, jobs to a batch), which its NSGA-II took for 8,000 generations.
_SECONDS = {
    (20, 4): 8.16,
    (20, 5): 8.37,
    (20, 6): 8.87,
    (30, 4): 13.53,
    (30, 5): 14.58,
    (30, 6): 15.06,
    (40, 4): 23.53,
    (40, 5): 23.62,
    (40, 6): 24.25,
}
_QUICK = 0.08  # of those, which is about what ours takes
_AS_PUBLISHED = "seeded=false,crossover=pmx,crossover_rate=1,mutation=swap,mutation_rate=0.1"
_NIMA = "nima[patience=0]"
_RIVALS = named(nsga2=f"nsga2[{_AS_PUBLISHED}]", nsga3=f"nsga3[{_AS_PUBLISHED}]", nmma="nmma[patience=0]")
_CLAIMS = {
    "hypervolume": ("highest hypervolume", "0.72-0.76 against 0.38-0.71"),
    "igd": ("lowest IGD", "0.01-0.02 against 0.04-0.30"),
    "arpd_setup": ("least setup", "0.5-1.7% above the optimum against 12-50%"),
    "arpd_late_jobs": ("fewest late jobs", "up to 3.8% above the optimum against 4-81%"),
}


def _instances(each: int, most_batches: int) -> list[Instance]:
    groups = [group for group in _SECONDS if group[0] <= most_batches] * each
    return [
        generate("batching", seed=seed, batches=count, jobs_per_batch=jobs) for seed, (count, jobs) in enumerate(groups)
    ]


def studies(quick: bool) -> list[Study]:
    share = _QUICK if quick else 1
    rivals = Study(
        name="fronts",
        instances=_instances(2 if quick else 20, 40),
        solvers={"nima": _NIMA} | _RIVALS,
        seeds=3 if quick else 20,
        seconds=lambda instance: round(share * _SECONDS[instance.batches, len(instance.time) // instance.batches], 2),
        claims=[
            Beats(f"NIMA has the {text}", published, measure, "nima", list(_RIVALS))
            for measure, (text, published) in _CLAIMS.items()
        ],
    )
    optimum = Study(
        name="optimum",
        instances=_instances(3 if quick else 20, 20),
        solvers=named("exact", nima=_NIMA),
        seeds=3 if quick else 20,
        evaluations=800_000,  # 8,000 generations
        cost=lambda instance: 1.5,
        claims=[
            AtMost("Its least setup is near the optimum", "within 1.7%", "gap_setup", "nima", 1.7),
            AtMost("So are its fewest late jobs", "within 3.8%", "gap_late_jobs", "nima", 3.8),
        ],
    )
    return [rivals, optimum]
