"""What makes PPO learn the dynamic shop's flow time from scratch: our recipe, and the same with one part changed."""

import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import header, in_parallel, line
from dynamic import OBJECTIVES, rule_means, scenario

import shopgym
from shopgym.agents.training.recipes import read_recipe

RECIPE = read_recipe(Path(__file__).parent.parent / "examples" / "dynamic_ppo.toml")[1]
VARIANTS: dict[str, tuple[int, dict[str, Any]]] = {  # each with the version of the environment
    "The recipe": (1, {}),
    "With the features of version 0": (0, {}),
    "With no twins": (1, {"twins": 1}),
    "On short episodes from a loaded shop": (1, {"size": {"jobs": 50, "waiting": 25, "utilisation": 0.9}}),
}
CASES, SEEDS, SCENARIOS, RULE = ("85%", "95%"), range(3), range(50), "2pt_winq_npt"


def changes(run: tuple[str, int]) -> list[float]:
    """[case] In the mean flow time, against the best hand-made rule."""
    (version, own), objective = VARIANTS[run[0]], OBJECTIVES[0]
    with tempfile.TemporaryDirectory() as folder:
        agent = shopgym.train(f"shopgym/DynamicDispatch-v{version}", out=folder, seed=run[1], **RECIPE | own)
    results = (
        [shopgym.solve(scenario(case, seed), agent, objectives=objective) for seed in SCENARIOS] for case in CASES
    )
    ours = [np.mean([result.best().objectives[objective] for result in each]) for each in results]
    return [mean / rule_means(case, RULE, SCENARIOS)[:, 0].mean() - 1 for mean, case in zip(ours, CASES, strict=True)]


if __name__ == "__main__":
    found = np.reshape(in_parallel(changes, product(VARIANTS, SEEDS)), (len(VARIANTS), len(SEEDS), len(CASES)))
    header("Training", *CASES)
    for name, own in zip(VARIANTS, found, strict=True):
        line([name, *(", ".join(f"{each:+.1%}" for each in case) for case in own.T)])
