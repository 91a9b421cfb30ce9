"""The shipped controller against other ways to choose operators, in equal time on unseen instances."""

import argparse
from functools import partial

from common import STATIC_PROBLEMS, header, in_parallel, line
from contests import fronts, measures, verdict

import shopgym
from shopgym.solvers.catalogue import solver_names

RIVALS = ["anneal", "tuned", "ucb", "ppo-operators"]
SINGLE = {
    "nowait": ["makespan"],
    "jobshop": ["makespan", "earliness_tardiness"],
    "batching": ["late_jobs"],
    "tariff": ["cost"],
    "planning": [],  # it has only one
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", nargs="+", default=STATIC_PROBLEMS)
    parser.add_argument("--size", default="medium")
    parser.add_argument("--seconds", type=float, default=0.5)
    parser.add_argument("--single", action="store_true", help="one objective at a time")
    parser.add_argument("--rivals", nargs="+", default=RIVALS, help="{} in a name stands for the problem's")
    parser.add_argument("--instances", type=int, default=30)
    parser.add_argument("--seeds", type=int, default=1, help="runs on each instance, which are averaged")
    parser.add_argument("--first-seed", type=int, default=0, help="use another while tuning")
    given = parser.parse_args()
    header("Problem", *(f"`{rival}`" for rival in given.rivals))
    for problem in given.problems:
        rivals = [rival.format(problem) for rival in given.rivals]
        solvers = ["control", *(rival for rival in rivals if ":" in rival or rival in solver_names(problem))]
        seeds = range(given.first_seed, given.first_seed + given.instances)
        instances = [shopgym.generate(problem, given.size, seed) for seed in seeds]
        for objective in SINGLE[problem] if given.single else [None]:
            budget = {"seconds": given.seconds, "objectives": objective}
            runs = [(solver, budget | {"seed": seed}) for seed in range(given.seeds) for solver in solvers]
            found = in_parallel(partial(fronts, runs), instances)
            means = measures(found).reshape(len(instances), given.seeds, -1).mean(axis=1)
            values, digits = dict(zip(solvers, means.T, strict=True)), 3 - (found[0][0].shape[1] == 1)
            cells = [verdict(values["control"] - values[each], digits) if each in values else "" for each in rivals]
            line([problem + f", `{objective}`" * given.single, *cells])


if __name__ == "__main__":
    main()
