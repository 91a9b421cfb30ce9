"""What makes PPO learn the dynamic shop from scratch: our recipe, and the same with one part changed."""

import tempfile
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from common import header, in_parallel, line
from dynamic import OBJECTIVES, best_rule, one_run, rule_means

import shopgym
from shopgym.agents.training.recipes import read_recipe

RECIPE = read_recipe(Path(__file__).parent.parent / "examples" / "dynamic_ppo.toml")[1]
VARIANTS: dict[str, tuple[int, dict[str, Any]]] = {  # each with the version of the environment
    "The recipe": (1, {}),
    "On version 0": (0, {}),
    "With no twins": (1, {"twins": 1}),
    "On short episodes from a loaded shop": (1, {"size": {"jobs": 60, "waiting": 30, "utilisation": 0.94}}),
}
COLUMNS, SEEDS, SCENARIOS = list(product(("85%", "95%"), OBJECTIVES)), range(3), range(50)


def means(run: tuple[str, int]) -> list[float]:
    """[column] Of the agent that a variant trains from a seed."""
    version, own = VARIANTS[run[0]]
    with tempfile.TemporaryDirectory() as folder:
        agent = shopgym.train(f"shopgym/DynamicDispatch-v{version}", out=folder, seed=run[1], **RECIPE | own)
    return [np.mean([one_run(agent, *column, seed) for seed in SCENARIOS]) for column in COLUMNS]


def best_by_hand(column: tuple[str, str]) -> float:
    case, place = column[0], OBJECTIVES.index(column[1])
    return rule_means(case, best_rule(case, place, SCENARIOS, by_hand=True), SCENARIOS)[:, place].mean()


if __name__ == "__main__":
    changes = np.divide(in_parallel(means, product(VARIANTS, SEEDS)), list(map(best_by_hand, COLUMNS))) - 1
    header("Training", *(f"`{objective}` at {case}" for case, objective in COLUMNS))
    for name, own in zip(VARIANTS, changes.reshape(len(VARIANTS), len(SEEDS), -1), strict=True):
        line([name, *(", ".join(f"{each:+.0%}" for each in column) for column in own.T)])
