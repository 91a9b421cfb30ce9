"""How near a guide's replay comes to the schedule of `auto`, on each view of each problem."""

from typing import Any

import numpy as np
from common import header, line

import shopgym
from shopgym.envs.dispatch import new_episodes
from shopgym.problems.registry import problem_names

INSTANCES = 20
EVALUATIONS = 5000
CASES = [*((problem, None) for problem in problem_names()), ("jobshop", "makespan"), ("nowait", "makespan")]


def replay(instance: shopgym.Instance, teacher: shopgym.Solution, view: str) -> list[Any]:
    """The share of the steps that agree, whether no objective is worse, and each one's value."""
    objectives, agreed = list(teacher.objectives), []
    episodes = new_episodes(1, problem=instance.problem, instance=instance, objectives=objectives, observation=view)
    assert episodes.described.guide is not None
    guide = episodes.described.guide(instance, teacher.schedule)
    episodes.reset(0, np.random.default_rng(0))
    while not episodes.exchange.done[0]:
        episodes.actions[0], agrees = episodes.advise(0, guide, episodes.exchange.masks[0])
        agreed.append(agrees)
        episodes.step()
    outcome = episodes.outcome(0)
    values = [outcome["objectives"][name] for name in objectives]
    is_as_good = all(value <= teacher.objectives[name] + 1e-6 for name, value in zip(objectives, values, strict=True))
    return [np.mean(agreed), is_as_good and outcome["feasible"], *values]


if __name__ == "__main__":
    header("Problem", "View", "Steps that agree", "Replays that are as good", "Mean values against the teacher's")
    for problem, objectives in sorted(CASES, key=lambda case: case[0]):
        instances = [shopgym.generate(problem, "small", seed) for seed in range(INSTANCES)]
        fronts = [shopgym.solve(each, objectives=objectives, evaluations=EVALUATIONS).solutions for each in instances]
        teachers = [front[len(front) // 2] for front in fronts]
        theirs = np.mean([list(each.objectives.values()) for each in teachers], axis=0)
        for view in ("shortlist", "full"):
            agreed, as_good, *ours = np.mean([replay(*each, view) for each in zip(instances, teachers, strict=True)], 0)
            gaps = [f"`{name}` {gap:+.1%}" for name, gap in zip(teachers[0].objectives, ours / theirs - 1, strict=True)]
            line([problem, view, f"{agreed:.0%}", f"{as_good:.0%}", ", ".join(gaps)])
