"""Yuan et al. (2024): GSPAE against five rivals on fourteen cases (section VI), and without each of its parts."""

from typing import Any

from ...problems.loading import generate
from ...problems.planning.generator import CASES
from .study import Beats, Study, named

_RIVALS = ("sapso", "pso", "ga", "saeo", "sbago")
_PARTS = {"autoencoder": "autoencoder=false", "annealing": "cooling=0", "mutation": "mutation=0"}


def studies(quick: bool) -> list[Study]:
    """Quick: 150 iterations, with the autoencoder trained three times and for a fifth of the epochs."""
    cases = [generate("planning", f"case{number}") for number in range(1, len(CASES) + 1)]
    iterations, seeds = (150, 1) if quick else (1000, 10)
    training = "period=50,epochs=100" if quick else "period=100,epochs=500"

    def solvers(decoder: str) -> dict[str, str]:
        shared = f"iterations={iterations},decoder={decoder}"
        return {"gspae": f"gspae[{shared},{training}]"} | {name: f"{name}[{shared}]" for name in _RIVALS}

    def cost(instance: Any) -> float:
        return iterations * (0.002 + 0.00003 * instance.products * instance.plants * instance.periods)

    by_iterations: dict[str, Any] = {"instances": cases, "seeds": seeds, "evaluations": 10**9, "cost": cost}
    published = "on all 14 cases, by up to 35%"
    raw = Study(
        name="raw",
        solvers=solvers("raw"),
        claims=[
            Beats(
                "On the paper's raw vector, GSPAE is feasible most often",
                "14 of 14 against 5-12",
                "onvg",
                "gspae",
                _RIVALS,
            ),
            Beats("There it is the cheapest", published, "arpd_cost", "gspae", _RIVALS),
        ],
        **by_iterations,
    )
    with_decoder = solvers("feasible")
    ablations = {f"no-{part}": f"{with_decoder['gspae'][:-1]},{setting}]" for part, setting in _PARTS.items()}
    ablations["no-autoencoder"] = ablations["no-autoencoder"].replace(f"{training},", "")
    decoded = Study(
        name="decoded",
        solvers=with_decoder | ablations,
        claims=[
            Beats("With our decoder, it is the cheapest", published, "arpd_cost", "gspae", _RIVALS),
            *(
                Beats(f"Its {part} helps", "argued, not measured", "arpd_cost", "gspae", [f"no-{part}"])
                for part in _PARTS
            ),
        ],
        **by_iterations,
    )
    milp = Study(
        name="milp",
        instances=cases,
        solvers=named("exact", gspae=with_decoder["gspae"].replace(f"iterations={iterations}", "iterations=null")),
        seeds=seeds,
        seconds=lambda instance: (1 if instance.periods <= 2 else 6) * (1 if quick else 10),
        claims=[Beats("It beats a MILP in equal time", "not tried", "arpd_cost", "gspae", ["exact"])],
    )
    return [raw, decoded, milp]
