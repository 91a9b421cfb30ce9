"""`auto` on two workers against one, in equal time on generated instances."""

import argparse

import numpy as np
from common import STATIC_PROBLEMS, header, line
from contests import measures, verdict

import shopgym
from shopgym.evaluation.indicators import points


def contest(instance: shopgym.Instance, objectives: str | None, seconds: float) -> tuple[float, float]:
    """The factor in evaluations, and the lead in hypervolume or in percent."""
    one, two = (shopgym.solve(instance, objectives=objectives, seconds=seconds, workers=count) for count in (1, 2))
    [[alone, together]] = measures([[points(one), points(two)]])
    return two.evaluations / one.evaluations, together - alone


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=2.0)
    parser.add_argument("--instances", type=int, default=12)
    given = parser.parse_args()
    header("Problem", "Evaluations of two workers over those of one", "Their lead")
    for problem, objectives in [*((name, None) for name in STATIC_PROBLEMS), ("jobshop", "makespan")]:
        instances = [shopgym.generate(problem, "medium", seed) for seed in range(given.instances)]
        contest(instances[0], objectives, 0.1)  # loads the kernels
        factors, leads = np.array([contest(instance, objectives, given.seconds) for instance in instances]).T
        digits = 2 if objectives or problem == "planning" else 3
        line([problem + f", `{objectives}`" * bool(objectives), f"{np.median(factors):.2f}", verdict(leads, digits)])
