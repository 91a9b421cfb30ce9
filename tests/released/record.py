"""Record a release: with it installed, run `python tests/released/record.py COMMIT`. A recording is never edited."""

import contextlib
import json
import shutil
import sys
from pathlib import Path

import shopgym
from observing import PROBLEM_KIT, agent_scores, digest, frames, interface, play
from shopgym.problems.registry import env_ids, get_problem, problem_names

TRAININGS = {
    "maskable-ppo": "shopgym/BatchingDispatch-v0",
    "ppo": "shopgym/BatchingOperators-v0",
    "dqn": "shopgym/BatchingDispatch-v0",
    "q-learning": "shopgym/BatchingOperators-v0",
}


def episode_settings(problem, kind):
    objectives = list(get_problem(problem).objectives)
    if kind == "Operators":
        return [
            {"size": "tiny", "evaluations": 2000, "objectives": objectives},
            {"size": "small", "evaluations": 1200, "slice": 20},
            {"size": "mixed", "evaluations": 600, "slice": 10, "objectives": objectives[:1]},
        ]
    if kind == "Control":
        return [
            {"size": "tiny", "work": 3000, "objectives": objectives},
            {"size": "small", "work": 10_000, "objectives": objectives[:1]},
        ]
    return [
        {"size": "tiny", "objectives": objectives, "vector_reward": True, "max_candidates": 200},
        {"size": "small", "weights": "random"},
        {"size": "mixed", "objectives": objectives[:1], "max_candidates": 5},
    ]


def write(name, document):
    lines = (f"{json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}" for key, value in document.items())
    Path(name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record_behaviour():
    episodes = {
        f"{env_id} {seed}": {"settings": settings, "seen": play(env_id, settings, seed)}
        for env_id, parts in env_ids().items()
        for seed, settings in enumerate(episode_settings(*parts))
    }
    write("episodes.json", episodes)
    generated = {
        f"{problem} {size}": [digest(shopgym.generate(problem, size, seed)) for seed in range(3)]
        for problem in problem_names()
        for size in get_problem(problem).sizes
    }
    write("generated.json", generated)
    builtins = [name for problem in problem_names() for name in list(get_problem(problem).builtins)[::17]]
    write("builtins.json", {name: digest(shopgym.load(name)) for name in builtins})
    imports = [f"shopgym.problems.{module}:{name}" for module, names in PROBLEM_KIT.items() for name in names.split()]
    write("interface.json", interface(problem_names(), env_ids(), imports))


def record_files():
    shutil.copy(Path(__file__).parents[2] / "docs" / "adding-a-problem.md", ".")
    for problem in problem_names():
        instance = shopgym.generate(problem, "tiny", 1)
        instance.save(f"instances/{problem}.json")
        solver = "nsga2[population=6]" if get_problem(problem).operators else "auto"
        shopgym.solve(instance, solver, evaluations=12).save(f"results/{problem}.json")
    agents = {}
    for algo, env_id in TRAININGS.items():
        small = {"size": "tiny", "envs": 4, "rollout": 16, "width": 4, "validation": 2, "checkpoints": 1}
        agents[algo] = shopgym.train(env_id, out=f"training/{algo}", algo=algo, steps=128, **small)
        shutil.rmtree(f"training/{algo}/logs", ignore_errors=True)
        Path(f"training/{algo}/curve.png").unlink()
    write("scores.json", {algo: agent_scores(agent) for algo, agent in agents.items()})
    request = {"solvers": ["ucb", "Small=nsga2[population=6]", "agent:training/ppo"], "seeds": 1, "evaluations": 60}
    comparison = shopgym.compare("instances/batching.json", **request, out="comparison")
    shutil.rmtree("comparison/plots")
    shutil.rmtree("comparison/tables")
    for name in ("report.html", ".lock"):
        Path("comparison", name).unlink(missing_ok=True)
    write("compared.json", {"request": request, "frames": frames(comparison)})


if __name__ == "__main__":
    folder = Path(__file__).parent / sys.argv[1]
    folder.mkdir()
    with contextlib.chdir(folder):
        record_behaviour()
        record_files()
