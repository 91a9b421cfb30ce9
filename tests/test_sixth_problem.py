"""docs/adding-a-problem.md is all that a new problem needs. It runs in a process of its own."""

from support import ROOT, blocks, python

TRIALS = """
import itertools, pickle
from gymnasium.utils.env_checker import check_env
from shopgym.evaluation.solvers import solver_names
from shopgym.problems.checking import check_result
from shopgym.scripts.main import run

assert set(comparison.runs["status"]) == {"feasible"}, comparison.runs["error"]
for kind in ("Dispatch", "Operators"):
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
    assert solver.startswith("rule:") or result.best().objectives["tardiness"] == least, solver

tiny.save("tiny.json")
assert run("solve tiny.json --evaluations 100 --out result.json --gantt gantt.png".split()) == 0
assert run("check tiny.json result.json".split()) == 0
print("solvers:", len(solver_names("toy")))
"""


def test_the_toy_problem_gets_both_environments_every_general_solver_training_and_comparison(tmp_path):
    *module, use = blocks(ROOT / "docs" / "adding-a-problem.md", "python")
    (tmp_path / "toy.py").write_text("\n".join(module))
    assert python(use + TRIALS, tmp_path).splitlines()[-1] == "solvers: 12"
    assert (tmp_path / "toy-runs" / "report.html").exists()
