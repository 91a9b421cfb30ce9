"""Zhao et al. (2022): RLBSO against iterated greedy (section 6), and its ablations (section 5)."""

from itertools import product
from typing import Any

from ...problems.instance import Instance
from ...problems.loading.sources import generate
from .claims import NOT_TRIED, Beats
from .exhibits import Exhibit, Factors, by_factor
from .study import Protocol, Study, named

_LEVELS = {"jobs": (100, 200, 500), "machines": (5, 10, 20), "factories": (4, 6, 8), "products": (30, 40, 50)}
_FACTORS: Factors = {
    "factories": lambda instance: instance.factories,
    "jobs": lambda instance: instance.times.shape[0],
    "machines": lambda instance: instance.times.shape[1],
    "products": lambda instance: len(instance.assembly_times),
}
_PARTS = {
    "initialisation": ("coverage", "C-metric 0.223 against 0.199"),
    "learning": ("arpd_makespan", "RPI 0.00 against 4.41"),
    "energy_saving": ("arpd_energy", "RPI 0.00 against 0.14"),
    "balancing": ("arpd_imbalance", "RPI 0.49 against 3.99"),
}
_CHECKING = 1.0  # milliseconds for each operation, to check a front of 100 schedules
_EVALUATION = 1e-6  # seconds

_GROUPS = list(product(range(3), repeat=4))  # the paper's 81, as each factor's level
_THIRD = [group for group in _GROUPS if sum(group) % 3 == 0]  # any three factors still meet at all their levels
_SMALLER = [group for group in _THIRD if group[0] < 2 and group[1] < 2]


def _instances(groups: list[tuple[int, ...]], **more: Any) -> list[Instance]:
    sizes = ({name: _LEVELS[name][level] for name, level in zip(_LEVELS, group, strict=True)} for group in groups)
    return [generate("nowait", size | more, seed) for seed, size in enumerate(sizes)]


def _timed(rho: float, checking: float = 0) -> dict[str, Any]:
    """The paper's budget: jobs x machines x rho milliseconds."""
    return {
        "seconds": lambda instance: instance.times.size * rho / 1000,
        "cost": lambda instance: instance.times.size * (rho + checking) / 1000,
    }


def studies(protocol: Protocol) -> list[Study]:
    duels = [study for rho in protocol.pick((1,), (2,), (10, 20, 30)) for study in _duels(protocol, rho)]
    parts = [_points(protocol), _ablation(protocol), _selection(protocol)]
    return [*duels, _in_evaluations(protocol), *parts, *_against_our_best(protocol)]


def _duels(protocol: Protocol, rho: int) -> list[Study]:
    shared: dict[str, Any] = {"solvers": named("rlbso", "ig"), "seeds": protocol.pick(1, 1, 20)}
    at = f"at rho = {rho}"
    makespan = Study(
        name=f"makespan-rho{rho}",
        instances=_instances(protocol.pick(_SMALLER, _GROUPS, _GROUPS * 10), speeds=False),
        objectives="makespan",
        claims=[
            Beats(
                f"RLBSO beats IG in makespan {at}", "ARPD 0.12-0.14 against 1.96-1.98", "arpd_makespan", "rlbso", ["ig"]
            )
        ],
        exhibits=[
            Exhibit(
                f"makespan-rho{rho}", f"Table 3: the makespan {at}", "ARPD (%)", by_factor("arpd_makespan", _FACTORS)
            )
        ],
        **shared,
        **_timed(rho),
    )
    fronts = Study(
        name=f"fronts-rho{rho}",
        instances=_instances(protocol.pick(_SMALLER, _THIRD, _GROUPS * 10)),
        claims=[
            Beats(f"Its front covers more of IG's {at}", "C-metric 0.43 against 0.03", "coverage", "rlbso", ["ig"])
        ],
        exhibits=[
            Exhibit(f"fronts-rho{rho}", f"Table 4: the fronts {at}", "C-metric", by_factor("coverage", _FACTORS))
        ],
        **shared,
        **_timed(rho, _CHECKING),
    )
    return [makespan, fronts]


def _in_evaluations(protocol: Protocol) -> Study:
    """A budget in seconds also measures how well each algorithm is programmed."""
    each = protocol.pick(200, 500, 10_000)  # for each operation
    return Study(
        name="makespan-evaluations",
        question="budget",
        instances=_instances(protocol.pick(_SMALLER, _GROUPS, _GROUPS * 10), speeds=False),
        solvers=named("rlbso", "ig"),
        objectives="makespan",
        seeds=protocol.pick(1, 1, 20),
        evaluations=lambda instance: each * instance.times.size,
        cost=lambda instance: each * instance.times.size * _EVALUATION,
        claims=[Beats("RLBSO beats IG in makespan, in equal evaluations", NOT_TRIED, "arpd_makespan", "rlbso", ["ig"])],
    )


def _points(protocol: Protocol) -> Study:
    """Checking thousands of schedules takes far longer than finding them, so only the full protocol has large shops."""
    smallest = [group for group in _GROUPS if group[:2] == (0, 0)]
    return Study(
        name="points",
        instances=_instances(protocol.pick(smallest, smallest * 2, _GROUPS)),
        solvers={name: f"{name}[front_size=10000]" for name in ("rlbso", "ig")},
        seeds=protocol.pick(1, 1, 20),
        claims=[Beats("Its front has more points", "ONVG 2,700-2,800 against 2,100-2,200", "onvg", "rlbso", ["ig"])],
        exhibits=[Exhibit("points", "Table 5: the points of a front", "ONVG", by_factor("onvg", _FACTORS))],
        **_timed(protocol.pick(1, 2, 10), 5 * _CHECKING),
    )


def _ablation(protocol: Protocol) -> Study:
    """With the paper's random speeds. Our slowest profile has the least energy already, and would hide any saving."""
    without = {part: f"no-{part.replace('_', '-')}" for part in _PARTS}
    solvers = {name: f"rlbso[speeds=random,{part}=false]" for part, name in without.items()}
    return Study(
        name="ablation",
        instances=_instances(protocol.pick(_SMALLER, _SMALLER * 3, _GROUPS)),
        solvers={"rlbso": "rlbso[speeds=random]"} | solvers,
        seeds=protocol.pick(1, 1, 5),
        claims=[
            Beats(f"Its {part.replace('_', ' ')} helps", published, measure, "rlbso", [without[part]])
            for part, (measure, published) in _PARTS.items()
        ],
        **_timed(protocol.pick(1, 1, 10), _CHECKING),
    )


def _selection(protocol: Protocol) -> Study:
    return Study(
        name="selection",
        instances=_instances(protocol.pick(_SMALLER, _SMALLER * 6, _GROUPS), speeds=False),
        solvers=named("rlbso", uniform="rlbso[selection=uniform]", q_learning="rlbso[selection=q-learning]"),
        objectives="makespan",
        seeds=protocol.pick(1, 1, 5),
        claims=[
            Beats("With the operators kept, its scores help", NOT_TRIED, "arpd_makespan", "rlbso", ["uniform"]),
            Beats("So does Q-learning with states", NOT_TRIED, "arpd_makespan", "q-learning", ["uniform"]),
        ],
        **_timed(protocol.pick(1, 1, 10)),
    )


def _against_our_best(protocol: Protocol) -> list[Study]:
    groups, rho = protocol.pick(_SMALLER, _THIRD, _GROUPS), protocol.pick(1, 1, 10)
    shared: dict[str, Any] = {"question": "best", "solvers": named("rlbso", "auto"), "seeds": protocol.pick(1, 1, 5)}
    makespan = Study(
        name="best-makespan",
        instances=_instances(groups, speeds=False),
        objectives="makespan",
        claims=[Beats("RLBSO beats auto in makespan", NOT_TRIED, "arpd_makespan", "rlbso", ["auto"])],
        **shared,
        **_timed(rho),
    )
    fronts = Study(
        name="best-fronts",
        instances=_instances(groups),
        claims=[Beats("RLBSO beats auto in hypervolume", NOT_TRIED, "hypervolume", "rlbso", ["auto"])],
        **shared,
        **_timed(rho, _CHECKING),
    )
    return [makespan, fronts]
