"""Zhao et al. (2022): RLBSO against iterated greedy (section 6), and its ablations (section 5)."""

from itertools import product
from typing import Any

from ...problems.instance import Instance
from ...problems.loading import generate
from .study import Beats, Study, named

_PARTS = {
    "initialisation": ("coverage", "C-metric 0.223 against 0.199"),
    "learning": ("arpd_makespan", "RPI 0.00 against 4.41"),
    "energy_saving": ("arpd_energy", "RPI 0.00 against 0.14"),
    "balancing": ("arpd_imbalance", "RPI 0.49 against 3.99"),
}


def _instances(quick: bool, **more: Any) -> list[Instance]:
    """The paper's 81 groups of ten. Quick: twelve of the smaller ones, with each number of factories and products."""
    groups = list(product((100, 200, 500), (5, 10, 20), (4, 6, 8), (30, 40, 50))) * 10
    if quick:
        shapes = enumerate(product((100, 200), (5, 10), (4, 6, 8)))
        groups = [(*shape, (30, 40, 50)[(number + number // 3) % 3]) for number, shape in shapes]
    names = ("jobs", "machines", "factories", "products")
    return [generate("nowait", dict(zip(names, group, strict=True)) | more, seed) for seed, group in enumerate(groups)]


def studies(quick: bool) -> list[Study]:
    plain, full = _instances(quick, speeds=False), _instances(quick)

    def timed(rho: float, checking: float) -> dict[str, Any]:
        """Jobs x machines x rho milliseconds. `checking` is about how many more it takes to check a front."""
        return {
            "seconds": lambda instance: instance.times.size * rho / 1000,
            "cost": lambda instance: instance.times.size * (rho + checking) / 1000,
        }

    found = []
    for rho in (1,) if quick else (10, 20, 30):
        duel: dict[str, Any] = {"solvers": named("rlbso", "ig"), "seeds": 3 if quick else 20}
        at = f"at rho = {rho}"
        by_time = [
            Beats(
                f"RLBSO beats IG in makespan {at}", "ARPD 0.12-0.14 against 1.96-1.98", "arpd_makespan", "rlbso", ["ig"]
            )
        ]
        by_front = [
            Beats(f"Its front covers more of IG's {at}", "C-metric 0.43 against 0.03", "coverage", "rlbso", ["ig"]),
        ]
        found.append(
            Study(
                name=f"makespan-rho{rho}",
                instances=plain,
                objectives="makespan",
                claims=by_time,
                **duel,
                **timed(rho, 0),
            )
        )
        found.append(Study(name=f"fronts-rho{rho}", instances=full, claims=by_front, **duel, **timed(rho, 1.3)))
    without = {part: f"no-{part.replace('_', '-')}" for part in _PARTS}
    ablation = Study(
        name="ablation",
        instances=full if quick else full[:81],
        solvers=named("rlbso") | {name: f"rlbso[{part}=false]" for part, name in without.items()},
        seeds=2 if quick else 5,
        claims=[
            Beats(f"Its {part.replace('_', ' ')} helps", published, measure, "rlbso", [without[part]])
            for part, (measure, published) in _PARTS.items()
        ],
        **timed(1 if quick else 10, 1.5),
    )
    selection = Study(
        name="selection",
        instances=plain if quick else plain[:81],
        solvers=named("rlbso", uniform="rlbso[selection=uniform]", q_learning="rlbso[selection=q-learning]"),
        objectives="makespan",
        seeds=2 if quick else 5,
        claims=[
            Beats("With the operators kept, its scores help", "not tried", "arpd_makespan", "rlbso", ["uniform"]),
            Beats("So does Q-learning with states", "not tried", "arpd_makespan", "q-learning", ["uniform"]),
        ],
        **timed(1 if quick else 10, 0),
    )
    # Checking thousands of schedules takes far longer than finding them, so this has only the smallest shops.
    shapes = enumerate(list(product((4, 6, 8), (30, 40, 50))) * (1 if quick else 10))
    points = Study(
        name="points",
        instances=[generate("nowait", "small", seed, factories=each[0], products=each[1]) for seed, each in shapes],
        solvers={name: f"{name}[front_size=10000]" for name in ("rlbso", "ig")},
        seeds=1 if quick else 20,
        claims=[Beats("Its front has more points", "ONVG 2,700-2,800 against 2,100-2,200", "onvg", "rlbso", ["ig"])],
        **timed(1 if quick else 10, 11),
    )
    return [*found, points, ablation, selection]
