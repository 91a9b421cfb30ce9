"""`make check-recipes`: each recipe of docs/libraries.md learns to beat random legal play. It needs only Python.

The libraries are installed apart from our own dependencies, in `build/recipes`. Arguments name the recipes to run.
"""

import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / "build" / "recipes"
LIBRARIES = ["torch==2.13.0", "torchrl==0.15.0", "tianshou==2.1.0", "morl-baselines==1.3.0", "torch-geometric==2.8.1"]
UNSEEN = range(10**6, 10**6 + 100)  # seeds


def task(name, recipe):
    """The problem, its generator's parameters, and the objectives."""
    if name.startswith("geometric"):
        return "jobshop", recipe["SIZE"], "makespan"
    return "batching", {}, None if name.startswith("morl") else "late_jobs"


def beats_random_play(name, code):
    import numpy as np
    from scipy.stats import wilcoxon

    import shopgym
    from support import hypervolumes, legal

    recipe, start, generator = {"__name__": "recipe"}, time.perf_counter(), np.random.default_rng(0)
    exec(code, recipe)
    seconds, (problem, parameters, objectives) = time.perf_counter() - start, task(name, recipe)
    view = getattr(recipe["policy"], "observation", "shortlist")
    players, values = [recipe["policy"], shopgym.Policy(lambda _, mask: legal(mask, generator), observation=view)], []
    for seed in UNSEEN:
        instance = shopgym.generate(problem, "small", seed, **parameters)
        results = [shopgym.solve(instance, player, objectives=objectives) for player in players]
        values.append(
            [each.best().objectives[objectives] for each in results] if objectives else hypervolumes(*results)
        )
    own, random = np.transpose(values)
    lead = random - own if objectives else own - random
    p = wilcoxon(lead, alternative="greater").pvalue
    print(
        f"{name}: {seconds:.0f} s of training; {objectives or 'hypervolume'} {own.mean():.4g} "
        f"against {random.mean():.4g} at random ({(lead > 0).sum()}-{(lead < 0).sum()}, p = {p:.0e})",
        flush=True,
    )
    return p < 0.001


def torchrl_steps_several_environments():
    from torchrl.envs import GymEnv
    from torchrl.envs.utils import check_env_specs

    for name, settings in [
        *((f"Batching{kind}", {}) for kind in ("Dispatch", "Operators", "Control")),
        ("JobShopDispatch", {"observation": "full"}),
    ]:
        env = GymEnv(f"shopgym:shopgym/{name}-v0", num_envs=2, size="tiny", **settings)
        check_env_specs(env)
        assert env.rollout(40, break_when_any_done=False).shape == (2, 40)
        env.close()


def main():
    from support import blocks, file_name

    recipes = {file_name(code): code for code in blocks(ROOT / "docs" / "libraries.md", "python") if file_name(code)}
    chosen = [name for name in recipes if name.startswith(tuple(sys.argv[1:]) or "")]
    if not chosen:
        sys.exit(f"the recipes are {', '.join(recipes)}")
    if "torchrl_recipe.py" in chosen:
        torchrl_steps_several_environments()
    if failed := [name for name in chosen if not beats_random_play(name, recipes[name])]:
        sys.exit(f"no better than random legal play: {', '.join(failed)}")


if __name__ == "__main__":
    if Path(sys.prefix).resolve() == HOME.resolve():
        main()
    else:
        venv.create(HOME, with_pip=True)
        subprocess.run(
            [HOME / "bin" / "pip", "install", "--quiet", *LIBRARIES, "pytest", "--editable", ROOT], check=True
        )
        with tempfile.TemporaryDirectory() as folder:
            command, offline = (
                [HOME / "bin" / "python", Path(__file__).resolve(), *sys.argv[1:]],
                {"WANDB_MODE": "disabled"},
            )
            sys.exit(subprocess.run(command, cwd=folder, env=os.environ | offline).returncode)
