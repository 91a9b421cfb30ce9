"""docs/adding-a-problem.md is all that a new problem needs. It runs outside the repository."""

import subprocess
import sys

import pytest

from support import ROOT, run_problem_page

TRIALS = """
import itertools, pickle, toy
from gymnasium.utils.env_checker import check_env
from shopgym.solvers.catalogue import solver_names
from shopgym.problems.checking import check_result
from shopgym.problems.contract import from_folder

assert set(comparison.runs["status"]) == {"feasible"}, comparison.runs["error"]
for kind in ("Dispatch", "Operators", "Control"):
    check_env(gym.make(f"shopgym/Toy{kind}-v0", size="tiny").unwrapped, skip_render_check=True)
    pickle.loads(pickle.dumps(gym.make_vec(f"shopgym/Toy{kind}-v0", 2))).reset()

tiny = shopgym.generate("toy", "tiny")
least = min(
    sum(tiny.weight[job] * max(end - tiny.due[job], 0) for job, end in zip(order, tiny.time[list(order)].cumsum()))
    for order in itertools.permutations(range(6))
)
for solver in solver_names("toy"):
    result = shopgym.solve(tiny, solver, evaluations=5000)
    check_result(tiny, result)
    assert "rule" in solver or result.best().objectives["tardiness"] == least, solver

best = shopgym.solve(tiny, evaluations=5000).best()
for view in ({}, {"observation": "full", "capacity": {"jobs": 8}}):
    env, guide = gym.make("shopgym/ToyDispatch-v0", instance=tiny, **view), toy.PROBLEM.guide(tiny, best.schedule)
    check_env(env, skip_render_check=True)
    env.reset()
    for row in best.schedule:
        saved = env.snapshot()
        env.step(env.action_masks().nonzero()[0][-1])
        action, agrees = env._episodes.advise(0, guide, env.restore(saved)[1]["action_mask"])
        jobs = {each.get("action", place): each["job"] for place, each in enumerate(env.decisions())}
        assert agrees and jobs[action] == row["job"]
        seen = env.step(action)[0]
    assert env.result().best() == best
assert seen["order"].argsort()[2:].tolist() == [row["job"] for row in best.schedule]
assert seen["machine_free"] == row["end"]

optional = {part: getattr(toy.PROBLEM, part) for part in ("decisions", "guide", "full_view")}
toy.features.FEATURES = toy.features.COLUMN._fields
assert from_folder("toy", summary=toy.PROBLEM.summary, objectives=("tardiness",), **optional) == toy.PROBLEM
print("solvers:", len(solver_names("toy")))
"""


@pytest.mark.slow
def test_the_toy_problem_gets_all_environments_every_general_solver_training_comparison_and_the_command(tmp_path):
    page = ROOT / "docs" / "adding-a-problem.md"
    assert run_problem_page(page, TRIALS, tmp_path).splitlines()[-1] == "solvers: 13"
    assert (tmp_path / "toy-runs" / "report.html").exists()
    lines = [line for line in page.read_text(encoding="utf-8").splitlines() if line.startswith("shopgym --import")]
    for line in lines:
        done = subprocess.run([sys.executable, "-m", *line.split()], cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    assert (tmp_path / "gantt.png").exists()
