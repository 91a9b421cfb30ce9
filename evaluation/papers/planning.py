"""Yuan et al. (2024): GSPAE against five rivals on fourteen cases, and its parameters (section VI)."""

from collections.abc import Iterable
from typing import Any

from ...problems.instance import Instance
from ...problems.loading.sources import generate
from .claims import NOT_TRIED, Beats
from .exhibits import Exhibit, by_setting
from .planning_measures import RANK, convergence, cost_split, fulfilment
from .study import Protocol, Study, named

_RIVALS = ("sapso", "pso", "ga", "saeo", "sbago")
_PARTS = {"autoencoder": "autoencoder=false", "annealing": "cooling=0", "mutation": "mutation=0"}
_SMALL, _LARGE = range(1, 9), range(9, 15)
_AS_PUBLISHED = {"early_delivery": True, "machine_hours": False}
_EVALUATIONS = 100_000  # what GSPAE's 1,000 iterations take. Most of its rivals need half as many for theirs
# Figs. 4 and 5 and Table IV: the value that the paper chose, and the others that are tried.
_PARAMETERS: dict[str, tuple[float, tuple[float, ...]]] = {
    "mutation": (0.04, (0.01, 0.1, 0.2)),
    "c": (1.5, (0.5, 1, 2)),
    "population": (50, (30, 40, 60)),
    "c1": (0.5, (0.3, 0.4, 0.6, 0.7)),
    "period": (100, (50, 150, 200)),
    "iterations": (1000, (800, 900, 1100)),
    "cooling": (0.95, (0.8, 0.9, 0.99)),
}


def _instances(cases: Iterable[int], **more: Any) -> list[Instance]:
    return [generate("planning", f"case{case}", seed, **more) for seed, case in enumerate(cases)]


def _seconds(instance: Any, evaluations: int, fixed: float, per_cell: float) -> float:
    return evaluations / _EVALUATIONS * (fixed + per_cell * instance.products * instance.plants * instance.periods)


def studies(protocol: Protocol) -> list[Study]:
    return [
        _raw(protocol),
        *_ablations(protocol),
        _parameters(protocol),
        _decoded(protocol),
        _against_our_best(protocol),
    ]


def _raw(protocol: Protocol) -> Study:
    cases = protocol.pick([*_SMALL, 9], [*_SMALL] * 5 + [*_LARGE], [*_SMALL, *_LARGE] * 5)
    return Study(
        name="raw",
        instances=_instances(cases, **_AS_PUBLISHED),
        solvers={name: f"{name}[decoder=raw,iterations=null]" for name in ("gspae", *_RIVALS)},
        seeds=protocol.pick(1, 1, 5),
        evaluations=_EVALUATIONS,
        cost=lambda instance: _seconds(instance, _EVALUATIONS, 1.7, 0.02),
        claims=[
            Beats("GSPAE finds a plan most often", "14 of 14 against 5-12", "solved", "gspae", _RIVALS),
            Beats("It ranks first, by penalty and then by cost", "on all 14 cases", RANK, "gspae", _RIVALS),
        ],
        exhibits=[
            Exhibit("convergence", "Figs. 6 and 7: the penalty and the cost during a run", "log10", convergence),
            Exhibit(
                "cost-split", "Fig. 8: the parts of the cost, where all found a plan", "% of the least", cost_split
            ),
            Exhibit("fulfilment", "Fig. 9 and Table VII: the plans' fulfilment rates", "mean rate", fulfilment),
        ],
    )


def _by_iterations(instances: list[Instance], seeds: int) -> dict[str, Any]:
    """Each variant of GSPAE stops after its own iterations."""
    return {
        "instances": instances,
        "seeds": seeds,
        "evaluations": 10**9,
        "cost": lambda instance: _seconds(instance, _EVALUATIONS, 2.5, 0.04),
    }


def _ablations(protocol: Protocol) -> list[Study]:
    """The large cases are judged apart, since the paper's autoencoder is meant for high dimensions."""
    small = _ablation(protocol, "ablation", "small", [*_SMALL] * protocol.pick(1, 4, 10))
    large = _ablation(protocol, "ablation-large", "large", protocol.pick([9] * 6, [*_LARGE] * 2, [*_LARGE] * 10))
    return [small, large]


def _ablation(protocol: Protocol, name: str, size: str, cases: list[int]) -> Study:
    without = {f"no-{part}": f"gspae[decoder=raw,{setting}]" for part, setting in _PARTS.items()}
    return Study(
        name=name,
        solvers={"gspae": "gspae[decoder=raw]"} | without,
        claims=[
            Beats(f"Its {part} helps on the {size} cases", "argued, not measured", RANK, "gspae", [f"no-{part}"])
            for part in _PARTS
        ],
        **_by_iterations(_instances(cases, **_AS_PUBLISHED), protocol.pick(1, 1, 5)),
    )


def _parameters(protocol: Protocol) -> Study:
    """The paper uses cases 5, 7 and 9. The quick protocol tries only each parameter's first other value."""
    tried = protocol.pick(1, None, None)
    others = {name: {f"{name}-{value}": value for value in values[:tried]} for name, (_, values) in _PARAMETERS.items()}
    solvers = {each: f"gspae[decoder=raw,{name}={value}]" for name in others for each, value in others[name].items()}
    settings = {
        name: dict(sorted((own | {"gspae": _PARAMETERS[name][0]}).items(), key=lambda item: item[1]))
        for name, own in others.items()
    }
    cases = protocol.pick([5, 7] * 3, [5, 7] * 6, [5, 7, 9] * 10)
    return Study(
        name="parameters",
        solvers={"gspae": "gspae[decoder=raw]"} | solvers,
        claims=[
            Beats(
                f"{name} = {_PARAMETERS[name][0]} is best",
                "by its figures and Table IV",
                RANK,
                "gspae",
                [*others[name]],
            )
            for name in ("mutation", "c", "c1", "period", "cooling")
        ],
        exhibits=[Exhibit("parameters", "Figs. 4 and 5 and Table IV", "mean rank", by_setting(RANK, settings))],
        **_by_iterations(_instances(cases, **_AS_PUBLISHED), protocol.pick(1, 1, 5)),
    )


def _decoded(protocol: Protocol) -> Study:
    """With our decoder and our instances. In a run that is shorter than the paper's, GSPAE trains as many times."""
    evaluations = protocol.pick(5000, 20_000, _EVALUATIONS)
    training = f"period={evaluations // 1000},epochs={evaluations // 200}"
    cases = protocol.pick([6, 8, 9] * 3, [6, 8, 9] * 6 + [*_LARGE[1:]], [*_SMALL, *_LARGE] * 5)
    return Study(
        name="decoded",
        question="best",
        instances=_instances(cases),
        solvers=named("anneal", *_RIVALS, gspae=f"gspae[iterations=null,{training}]"),
        seeds=protocol.pick(1, 1, 5),
        evaluations=evaluations,
        cost=lambda instance: _seconds(instance, evaluations, 2, 0.06),
        claims=[
            Beats(
                "With our decoder, GSPAE beats its rivals in equal evaluations",
                NOT_TRIED,
                "arpd_cost",
                "gspae",
                _RIVALS,
            ),
            Beats("There it beats anneal", NOT_TRIED, "arpd_cost", "gspae", ["anneal"]),
        ],
    )


def _against_our_best(protocol: Protocol) -> Study:
    scale = protocol.pick(0.5, 1, 6)
    return Study(
        name="best",
        question="best",
        instances=_instances([*_SMALL, *_LARGE] * protocol.pick(1, 2, 5)),
        solvers=named("auto", "anneal", gspae="gspae[iterations=null]"),
        seeds=protocol.pick(1, 1, 5),
        seconds=lambda instance: scale * (2 if instance.periods <= 2 else 10),
        claims=[
            Beats("With our decoder, it beats them in equal time", NOT_TRIED, "arpd_cost", "gspae", ["auto", "anneal"])
        ],
    )
