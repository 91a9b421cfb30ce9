"""The shipped agents against their baselines, on unseen generated instances, by paired Wilcoxon tests."""

import argparse
from functools import partial
from typing import Any

import gymnasium as gym
import numpy as np
from common import STATIC_PROBLEMS, header, in_parallel, line
from contests import fronts, measures, verdict

import shopgym
from shopgym.agents.playing.shipped import shipped_agent
from shopgym.metaheuristics.selecting import Fixed, drive
from shopgym.metaheuristics.stepped import stepped_toolbox
from shopgym.problems.registry import env_id, get_problem

SIZES = ("mixed", "large")
TRADE_OFFS = 16
BUDGET = {"evaluations": 5000}
TUNING = range(10_000, 10_008)  # the seeds of the instances that the fixed policies are chosen on


def fixed_mix(shares: np.ndarray, run: Any) -> None:
    """A solver that draws operators by fixed odds, whatever the state."""
    odds = np.log(shares + 1e-12)
    draw = Fixed(lambda table: int((odds + run.generator.gumbel(size=len(odds)) + 99 * table[:, 0]).argmax()))
    drive(run, stepped_toolbox(run.problem), draw, None)


def dispatch(problem: str, agent: shopgym.Agent, instances: list[Any]) -> list[list[str]]:
    described, lines = get_problem(problem), []
    for objectives in dict.fromkeys([described.default_objectives[:1], described.default_objectives]):
        count = TRADE_OFFS if len(objectives) > 1 else 1
        contenders = [(agent, {"objectives": objectives, "samples": count})]
        settings = {"objectives": objectives} | ({"directions": count} if count > 1 else {})
        contenders += [(f"rule:{rule}", settings) for rule in described.rules]
        values = measures(in_parallel(partial(fronts, contenders), instances))
        best = int(values[:, 1:].mean(axis=0).argmax())
        lead = verdict(values[:, 0] - values[:, 1 + best], 3 if count > 1 else 1)
        lines.append(["front" if count > 1 else f"`{objectives[0]}`", lead, f"`{described.rules[best]}`"])
    return lines


def against_neh(agent: shopgym.Agent, instances: list[Any]) -> list[str]:
    contenders = [(agent, {"objectives": "makespan", "samples": 1}), ("neh", {"objectives": "makespan"})]
    values = measures(in_parallel(partial(fronts, contenders), instances))
    return ["`makespan`", verdict(values[:, 0] - values[:, 1], 1), "`neh`"]


def tune(
    problem: str, size: str, agent: shopgym.Agent, seeds: range = TUNING, objectives: Any = None
) -> tuple[np.ndarray, np.ndarray]:
    """The best single operator, and the best mix: of the agent's own odds, the problem's, and mutations."""
    instances = [shopgym.generate(problem, size, seed) for seed in seeds]
    envs, generator = (
        gym.make_vec(env_id(problem, "Operators"), len(seeds), instance=instances, objectives=objectives),
        np.random.default_rng(0),
    )
    tables, uses = envs.reset(seed=0)[0], np.full(envs.single_action_space.n, 0.5)
    for _ in range(99):
        np.add.at(uses, actions := agent.act(tables, np.ones(len(tables), bool), generator), 1)
        tables = envs.step(actions)[0]

    def best(candidates: Any) -> np.ndarray:
        contenders = [(partial(fixed_mix, shares), BUDGET | {"objectives": objectives}) for shares in candidates]
        return candidates[measures(in_parallel(partial(fronts, contenders), instances)).mean(axis=0).argmax()]

    single = best(np.eye(len(uses)))
    mix = best(
        [uses, uses**2, uses**0.5, np.array([each.share for each in get_problem(problem).stepped_operators]), single]
    )
    for width in (1.0, 0.6):
        mix = best([mix, *((mix + 0.01 * mix.mean()) * generator.lognormal(0, width, (5, len(mix))))])
    return single, mix


def operators(problem: str, size: str, agent: shopgym.Agent, instances: list[Any]) -> list[str]:
    solvers = [agent, "uniform", "ucb", *(partial(fixed_mix, each) for each in tune(problem, size, agent))]
    values = measures(in_parallel(partial(fronts, [(solver, BUDGET) for solver in solvers]), instances))
    digits = 3 if len(get_problem(problem).default_objectives) > 1 else 2
    return [verdict(values[:, 0] - other, digits) for other in values.T[1:]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["dispatch", "operators"])
    parser.add_argument("--problems", nargs="+", default=STATIC_PROBLEMS)
    parser.add_argument("--instances", type=int, default=30)
    parser.add_argument("--first-seed", type=int, default=0, help="use another while tuning")
    parser.add_argument("--agents", help="a folder of training runs named as the shipped ones, to test in their place")
    parser.add_argument("--sizes", nargs="+", default=SIZES)
    given = parser.parse_args()
    if given.kind == "dispatch":
        header("Problem", "Size", "Measure", "Lead over the rival", "Rival")
    else:
        header("Problem", "Size", "`uniform`", "`ucb`", "Best single operator", "Tuned mix")
    for problem in given.problems:
        own = given.agents and shopgym.load_agent(f"{given.agents}/{problem}-{given.kind}")
        agent = own or shipped_agent(problem, given.kind)
        for size in given.sizes:
            instances = [shopgym.generate(problem, size, given.first_seed + seed) for seed in range(given.instances)]
            if given.kind == "dispatch":
                lines = dispatch(problem, agent, instances)
                if problem == "nowait":
                    lines.append(against_neh(agent, instances))
            else:
                lines = [operators(problem, size, agent, instances)]
            for cells in lines:
                line([problem, f"`{size}`", *cells])
        if (given.kind, problem) == ("dispatch", "nowait"):
            line([problem, "ta001-120", *against_neh(agent, list(map(shopgym.load, get_problem(problem).builtins)))])


if __name__ == "__main__":
    main()
