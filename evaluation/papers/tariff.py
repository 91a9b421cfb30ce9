"""Li et al. (2024): branch and bound on small instances (section 6.3), and CAA on large ones (section 6.4)."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...problems.instance import Instance
from ...problems.loading.sources import generate
from ...solvers.tariff.branching import COST_WEIGHT, PAPERS_ALPHAS
from ..comparing.jobs import Key
from .claims import NOT_TRIED, Beats
from .exhibits import Exhibit, Factors, by_factor, by_setting
from .findings import Measure, OwnMeasure, Runs
from .study import Protocol, Study, named

Shape = tuple[int, int, int]  # chains, jobs, operations in a job

_NAMES = ("chains", "jobs", "operations")
_POPULATION, _GENERATIONS = 50, 200  # its NSGA-II's
_EVALUATIONS = _POPULATION * _GENERATIONS
_RIVALS = named("snha", nsga2="nsga2-paper", pso="pso-paper")
_BY_FIGURES = "in most cases, by its figures"
_MEASURES = {
    "arpd_makespan": ("least makespan", "Fig. 5: the makespan", "ARPD (%)"),
    "arpd_cost": ("least cost", "Fig. 5: the cost", "ARPD (%)"),
    "ni": ("highest NI", "Fig. 7: NI", "NI"),
    "di": ("lowest DI", "Fig. 7: DI", "DI"),
    "igd": ("lowest IGD", "Fig. 7: IGD", "IGD"),
}
# Each sweep changes one part of a middle shape.
_SMALL: Shape = (3, 4, 4)
_SMALL_SWEEPS = {"jobs": (2, 3, 4, 5, 6), "operations": (2, 3, 4, 5, 6), "chains": (2, 3, 4, 5)}
_LARGE: Shape = (5, 60, 7)
_LARGE_SWEEPS = {"jobs": (20, 40, 60, 80, 100), "operations": (3, 5, 7, 9)}
_EVEN = np.array([0.5, 0.5 * COST_WEIGHT])  # Eq. 12 at alpha = 0.5


def _instances(middle: Shape, sweeps: Mapping[str, Sequence[int]], each: int) -> list[Instance]:
    size = dict(zip(_NAMES, middle, strict=True))
    shapes = [size] + [
        size | {name: value} for name, values in sweeps.items() for value in values if value != size[name]
    ]
    return [generate("tariff", shape, seed) for seed, shape in enumerate(shapes * each)]


def _factors(middle: Shape, sweeps: Iterable[str]) -> Factors:
    def level(place: int, instance: Any) -> int | None:
        shape = (len(instance.machines), instance.jobs, len(instance.time) // instance.jobs)
        return shape[place] if all(shape[other] == middle[other] for other in range(3) if other != place) else None

    return {name: partial(level, _NAMES.index(name)) for name in sweeps}


def _at_even_weights(objective: int, runs: Runs) -> dict[Key, float]:
    """An objective of the point that each run would offer at alpha = 0.5."""
    fronts = {key: np.array(outcome.front) for key, outcome in runs.items() if outcome.front}
    return {key: front[(front @ _EVEN).argmin(), objective] for key, front in fronts.items()}


def studies(protocol: Protocol) -> list[Study]:
    return [_alphas(protocol), _small(protocol), *_large(protocol), _against_our_best(protocol)]


def _large(protocol: Protocol) -> list[Study]:
    """The paper counts generations, but gives their number only for its NSGA-II. So neither budget is its own."""
    shared: dict[str, Any] = {
        "question": "budget",
        "instances": _instances(_LARGE, _LARGE_SWEEPS, protocol.pick(3, 25, 25)),
    }
    in_evaluations = Study(
        name="large",
        solvers=named("caa") | _RIVALS,
        seeds=protocol.pick(2, 5, 20),
        evaluations=_EVALUATIONS,
        cost=lambda instance: 0.0008 * len(instance.time),
        claims=_claims("evaluations", list(_RIVALS)),
        exhibits=_exhibits("large", "evaluations"),
        **shared,
    )
    evolving = named("caa", nsga2="nsga2-paper", pso="pso-paper")  # SNHA has no generations
    in_generations = Study(
        name="large-generations",
        solvers={
            name: f"{each}[population={_POPULATION},generations={_GENERATIONS}]" for name, each in evolving.items()
        },
        seeds=protocol.pick(1, 2, 20),
        evaluations=10**9,
        cost=lambda instance: 0.0015 * len(instance.time),
        claims=_claims("generations", ["nsga2", "pso"]),
        exhibits=_exhibits("large-generations", "generations"),
        **shared,
    )
    return [in_evaluations, in_generations]


def _claims(budget: str, rivals: list[str]) -> list[Beats]:
    return [
        Beats(f"In equal {budget}, CAA has the {text}", _BY_FIGURES, measure, "caa", rivals)
        for measure, (text, *_) in _MEASURES.items()
    ]


def _exhibits(study: str, budget: str) -> list[Exhibit]:
    factors = _factors(_LARGE, _LARGE_SWEEPS)
    return [
        Exhibit(f"{study}-{measure}", f"{caption}, in equal {budget}", unit, by_factor(measure, factors))
        for measure, (_, caption, unit) in _MEASURES.items()
    ]


def _alphas(protocol: Protocol) -> Study:
    alphas = {f"alpha-{alpha:g}": alpha for alpha in PAPERS_ALPHAS}
    return Study(
        name="alphas",
        instances=[generate("tariff", "small", seed) for seed in range(protocol.pick(10, 100, 100))],
        solvers={name: f"branch-and-bound[alpha={alpha}]" for name, alpha in alphas.items()},
        seeds=1,
        evaluations=_EVALUATIONS,
        cost=lambda instance: 0.03,
        claims=[
            Beats("A higher alpha shortens the makespan", "by its Fig. 2", "makespan", "alpha-1", ["alpha-0"]),
            Beats("A lower alpha saves cost", "by its Fig. 2", "cost", "alpha-0", ["alpha-1"]),
        ],
        exhibits=[
            Exhibit(f"alpha-{name}", f"Fig. 2: the {name} over alpha", name, by_setting(name, {"alpha": alphas}))
            for name in ("makespan", "cost")
        ],
    )


def _small(protocol: Protocol) -> Study:
    """Branch and bound may wait for cheap power, and the others may not. That is so in the paper too."""
    measures: dict[str, Measure] = {
        name: OwnMeasure(partial(_at_even_weights, place)) for place, name in enumerate(("makespan", "cost"))
    }
    solver, factors = "branch-and-bound", _factors(_SMALL, _SMALL_SWEEPS)
    return Study(
        name="small",
        instances=_instances(_SMALL, _SMALL_SWEEPS, protocol.pick(1, 20, 20)),
        solvers={solver: f"{solver}[alpha=0.5]"} | _RIVALS,
        seeds=protocol.pick(1, 1, 20),
        evaluations=_EVALUATIONS,
        cost=lambda instance: 0.15,
        claims=[
            Beats(
                f"At alpha = 0.5, branch and bound has the least {name}", "at every size", measure, solver, [*_RIVALS]
            )
            for name, measure in measures.items()
        ],
        exhibits=[
            Exhibit(f"small-{name}", f"Fig. {3 + (name == 'seconds')}: the {name}", name, by_factor(measure, factors))
            for name, measure in (measures | {"seconds": "seconds"}).items()
        ],
    )


def _against_our_best(protocol: Protocol) -> Study:
    per_operation = protocol.pick(0.001, 0.004, 0.02)
    return Study(
        name="best",
        question="best",
        instances=_instances(_LARGE, _LARGE_SWEEPS, protocol.pick(2, 10, 25)),
        solvers=named("caa", "auto", "nsga2"),
        seeds=protocol.pick(1, 1, 5),
        seconds=lambda instance: round(per_operation * len(instance.time), 3),
        cost=lambda instance: (per_operation + 0.0003) * len(instance.time),
        claims=[
            Beats(f"CAA beats them in {name}", NOT_TRIED, measure, "caa", ["auto", "nsga2"])
            for name, measure in (("hypervolume",) * 2, ("makespan", "arpd_makespan"), ("cost", "arpd_cost"))
        ],
    )
