"""How often `compare` calls two solvers different when one or both were trained, on simulated scores.

A score is the sum of four random parts: the instance's effect on that solver, the agent's own quality, the agent's
noise on that instance, and the true lead. The noise has a standard deviation of 1, and the instance's effect 0.5.
"""

import argparse
from itertools import product
from typing import NamedTuple

import numpy as np
from common import header, line
from scipy import stats

from shopgym.evaluation.crossed import margin, variances
from shopgym.evaluation.statistics import ALPHA, lead_test

SEEDS, INSTANCES, SEED_SPREADS = (2, 3, 5, 10), (8, 80), (0.1, 0.5, 3)
# Each has the mean 0 and the standard deviation 1.
DRAWS = {
    "normal": lambda generator, shape: generator.normal(size=shape),
    "heavy tails": lambda generator, shape: generator.standard_t(3, shape) / 3**0.5,
    "skewed": lambda generator, shape: generator.exponential(size=shape) - 1,
}


class Setting(NamedTuple):
    seeds: int
    rival_seeds: int  # 0 for a fixed solver
    instances: int
    seed_spread: float
    noise: str = "normal"
    quality: str = "normal"  # the distribution of the agents' own quality
    lead: float = 0


def rates(setting: Setting, trials: int, generator: np.random.Generator) -> np.ndarray:
    """The percentages of the trials that are called different: by `compare`, and with the seeds taken as fixed."""

    def scores(seeds: int) -> np.ndarray:
        """[trial, instance, agent]"""
        values = 0.5 * generator.normal(size=(trials, setting.instances, 1))
        values = values + DRAWS[setting.noise](generator, (trials, setting.instances, max(seeds, 1)))
        if seeds:
            values += setting.seed_spread * DRAWS[setting.quality](generator, (trials, 1, seeds))
        return values

    sides = [scores(setting.seeds) + setting.lead, scores(setting.rival_seeds)]
    leads = sides[0].mean(axis=2) - sides[1].mean(axis=2)
    by_seed = zip(*(side.mean(axis=1) for side in sides if side.shape[2] > 1), strict=True)
    different = [
        # The test is slow, and cannot pass where the interval holds 0.
        abs(own.mean()) > margin(variances(own, means), ALPHA) and lead_test(own, means)[0] < ALPHA
        for own, means in zip(leads, by_seed, strict=True)
    ]
    return 100 * np.array([np.mean(different), np.mean(stats.wilcoxon(leads, axis=1).pvalue < ALPHA)])


def false_alarms(trials: int, generator: np.random.Generator) -> None:
    """Each figure is the worst over the numbers of instances, the spreads of the seeds and the kinds of noise."""
    header("Rival, no better or worse", "Agents' quality", *(f"{seeds} seeds" for seeds in SEEDS))
    rivals = {"the same method": None, "a method of 10 seeds": 10, "a fixed solver": 0}
    for (rival, count), quality in product(rivals.items(), ("normal", "skewed")):
        cells = []
        for seeds in SEEDS:
            settings = [
                Setting(seeds, seeds if count is None else count, *each, quality)
                for each in product(INSTANCES, SEED_SPREADS, DRAWS if quality == "normal" else ["normal"])
            ]
            ours, fixed = np.max([rates(each, trials, generator) for each in settings], axis=0)
            cells.append(f"{ours:.1f} ({fixed:.0f})")
        line([rival, quality, *cells])


def power(trials: int, generator: np.random.Generator) -> None:
    """On 80 instances, where the seeds have a spread of 0.5."""
    header("Rival", "Lead, in spreads of the seeds", *(f"{seeds} seeds" for seeds in SEEDS))
    for rival, lead in product(("another method", "a fixed solver"), (1, 2, 4)):
        settings = [
            Setting(seeds, seeds if rival == "another method" else 0, 80, 0.5, lead=lead / 2) for seeds in SEEDS
        ]
        line([rival, lead, *(f"{rates(each, trials, generator)[0]:.0f}" for each in settings)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=4000, help="for each setting, and a quarter as many for power")
    given, shared = parser.parse_args(), np.random.default_rng(0)
    false_alarms(given.trials, shared)
    power(given.trials // 4, shared)
