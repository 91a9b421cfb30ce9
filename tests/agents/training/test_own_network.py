"""Training a user's network, and playing it again."""

import json
import shutil
import sys
from pathlib import Path

import gymnasium as gym
import numpy as np
import own_parts
import pandas as pd
import pytest
import torch
from sb3_contrib import MaskablePPO

import shopgym
from shopgym.problems.checking import check_result
from support import python

pytestmark = pytest.mark.usefixtures("blank_pictures")

BATCHING = "shopgym/BatchingDispatch-v0"
QUICK = {"size": "tiny", "envs": 4, "rollout": 8, "validation": 2, "checkpoints": 2}
ALGORITHMS = {
    "maskable-ppo": {},
    "ppo": {},
    "a2c": {},
    "dqn": {},
    "reinforce": {"twins": 2},
    "imitate": {"teacher": "self"},
}


def played(agent, instance, **arguments):
    """Its greedy schedule, through `gym.make`."""
    env = gym.make(agent.env_id, instance=instance, strict=True, **arguments)
    (seen, info), done = env.reset(), False
    while not done:
        seen, _, done, _, info = env.step(agent(seen, info["action_mask"]))
    return env.unwrapped.result().solutions


@pytest.mark.parametrize("algo", ALGORITHMS)
@pytest.mark.parametrize(("network", "view"), [("own_parts:Rows", "shortlist"), (own_parts.Batches, "full")])
def test_it_trains_resumes_and_solves_a_larger_instance(algo, network, view, tmp_path):
    given = QUICK | ALGORITHMS[algo] | {"algo": algo, "network": network, "observation": view}
    first = shopgym.train(BATCHING, out=tmp_path, steps=64, **given)
    agent = shopgym.train(BATCHING, out=tmp_path, steps=160, resume=True)
    curve = pd.read_csv(tmp_path / "curve.csv")
    assert curve["steps"].is_monotonic_increasing and first.steps < 160 <= curve["steps"].iloc[-1]
    assert agent.steps == curve["steps"][curve["validation_return"].idxmax()]
    larger = shopgym.generate("batching", "small")
    check_result(larger, result := shopgym.solve(larger, f"agent:{tmp_path}", samples=3))
    assert result.evaluations == 3
    same = shopgym.generate("batching", "tiny")
    padding = {"capacity": agent.capacity} if view == "full" else {}
    assert shopgym.solve(same, agent, samples=1).solutions == played(agent, same, observation=view, **padding)


def test_the_saved_agent_acts_as_the_stable_baselines_model_does(tmp_path):
    agent = shopgym.train(BATCHING, out=tmp_path, steps=64, network=own_parts.Rows, learning_rate=0.05, **QUICK)
    tables = gym.make_vec(BATCHING, 4, size="tiny").reset(seed=0)[0]
    theirs = MaskablePPO.load(tmp_path / "best_model.zip").policy.network(torch.tensor(tables))[0].detach().numpy()
    real = tables[..., 0] > 0
    np.testing.assert_allclose(agent.scores(tables)[real], theirs[real], atol=1e-6)
    assert np.isneginf(agent.scores(tables)[~real]).all()


@pytest.mark.parametrize("algo", ["maskable-ppo", "dqn", "reinforce"])
def test_no_illegal_action_is_ever_taken_on_the_full_view(algo, tmp_path, monkeypatch):
    from shopgym.envs.full import FullEpisodes

    step, illegal = FullEpisodes.step, []

    def watched(episodes):
        step(episodes)
        illegal.extend(episodes.exchange.illegal[episodes.exchange.active])

    monkeypatch.setattr(FullEpisodes, "step", watched)
    given = {"network": own_parts.Flat, "observation": "full", "twins": 2} | QUICK
    shopgym.train("shopgym/JobShopDispatch-v0", out=tmp_path, algo=algo, steps=96, **given)
    assert len(illegal) > 96 and not any(illegal)


def test_a_network_of_fixed_size_plays_smaller_shops_and_names_its_limit(tmp_path):
    given = QUICK | {"network": own_parts.Flat, "observation": "full", "capacity": {"batches": 12}, "algo": "reinforce"}
    agent = shopgym.train(BATCHING, out=tmp_path, steps=1, **given)
    assert agent.capacity["batches"] == 12
    assert shopgym.solve(shopgym.generate("batching", "tiny"), agent, samples=1).solutions
    with pytest.raises(shopgym.InputError, match=r"Flat .* cannot play at this size: its layer\.weight has the shape"):
        shopgym.solve(shopgym.generate("batching", "small"), agent, samples=1)


def test_it_chooses_operators_too(tmp_path):
    given = QUICK | {"network": own_parts.Rows, "evaluations": 200, "algo": "reinforce"}
    agent = shopgym.train("shopgym/BatchingOperators-v0", out=tmp_path, steps=16, **given)
    instance = shopgym.generate("batching", "small")
    check_result(instance, result := shopgym.solve(instance, agent, evaluations=300))
    assert result.evaluations == 300


def test_the_same_seed_gives_the_same_weights_and_options_reach_the_network(tmp_path):
    given = QUICK | {"network": own_parts.Rows, "network_options": {"width": 3}, "algo": "reinforce", "steps": 64}
    one, same, other = (
        shopgym.train(BATCHING, out=tmp_path / name, seed=len(name), **given) for name in ("a", "b", "cc")
    )
    np.testing.assert_equal(one.arrays, same.arrays)
    assert one.arrays["body.0.bias"].shape == (3,)
    assert (one.arrays["body.0.bias"] != other.arrays["body.0.bias"]).all()


def local_network():
    class Local(own_parts.Rows):
        pass

    return Local


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"network": own_parts.WrongShape}, r"WrongShape returned .* shape \(1, 16, 2\), not .* shape \(1, 16\)"),
        ({"network": own_parts.Squeezes}, r"Squeezes returned .* shape \(16,\)"),
        ({"network": own_parts.NotANumber}, "NotANumber gave a legal action the score NaN"),
        ({"network": own_parts.NaNInThePadding}, "the gradient of NaNInThePadding.body.0.weight is NaN"),
        ({"network": own_parts.Crashes}, r"Crashes raised \w+Error: .* \(in own_parts.py, line"),
        ({"network": own_parts.Frozen}, "depend on no weight"),
        ({"network": own_parts.TakesNothing}, r"TakesNothing\(observation_space, action_space\) raised TypeError"),
        ({"network": own_parts.ScoresAlone, "algo": "maskable-ppo"}, r"must return \(scores, values\)"),
        ({"network": local_network()}, "cannot be imported by that name"),
        ({"network": type("Net", (own_parts.Rows,), {"__module__": "__main__"})}, "__main__:Net cannot be imported"),
        ({"network": torch.nn.Linear(1, 1)}, "expected a class or a function, found a Linear object"),
        ({"network": "own_parts:Row"}, "did you mean 'Rows'"),
        ({"network": "Rows"}, "my_module:MyClass"),
        ({"network": own_parts.widened}, "expected a subclass of torch.nn.Module"),
        ({"network": own_parts.Rows, "algo": "es"}, "es cannot train one of your own"),
        ({"network": own_parts.Rows, "device": "abacus"}, "device: 'abacus' cannot be used here"),
        ({"observation": "full"}, "for the full view, give a network of your own"),
        ({"twins": 1}, "needs at least 2"),
        ({"algo_options": {"clip_range": 0.1}}, "unknown option in algo_options 'clip_range'"),
        ({"algo": "ppo", "algo_options": {"clip_rang": 0.1}}, "did you mean 'clip_range'"),
        ({"algo": "ppo", "algo_options": {"batch_size": 1}}, "algo_options: ppo refuses them"),
        ({"algo": "ppo", "algo_options": {"clip_range": abs}}, "algo_options.clip_range: expected a number"),
        (
            {"algo": "dqn", "network": own_parts.Batches, "observation": "full", "mix": [{}, {"size": "small"}]},
            "dqn needs all its parts padded alike; give capacity=",
        ),
    ],
)
def test_a_fault_is_named_before_anything_is_written(changes, message, tmp_path):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.train(BATCHING, out=tmp_path / "run", steps=1, **QUICK | {"algo": "reinforce"} | changes)
    assert not (tmp_path / "run").exists()


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """An agent whose network is in `mine.py` of the working folder, which this process has not imported."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    Path("mine.py").write_text("import own_parts\n\nclass Net(own_parts.Rows):\n    pass\n")
    shopgym.train(BATCHING, out="run", steps=1, network="mine:Net", algo="reinforce", **QUICK)
    del sys.modules["mine"]
    yield Path("run")
    sys.modules.pop("mine", None)


def test_opening_an_agent_imports_nothing_and_a_missing_module_is_named(mine):
    Path("mine.py").unlink()
    agent = shopgym.load_agent(mine)
    with pytest.raises(shopgym.InputError, match="mine:Net: cannot import mine"):
        shopgym.solve(shopgym.generate("batching", "tiny"), agent)


@pytest.mark.parametrize(
    ("name", "inside", "message"),
    [
        ("run/planted.py:Net", False, "settings.network: expected a name"),
        ("run.planted:Net", False, "is in the agent's folder"),
        ("planted:Net", True, "the working folder is the agent's"),
    ],
)
def test_no_code_is_run_from_an_agents_folder(mine, name, inside, message, monkeypatch):
    (mine / "planted.py").write_text("raise SystemError('it ran')")
    document = json.loads((mine / "agent.json").read_text())
    document["settings"]["network"] = name
    (mine / "agent.json").write_text(json.dumps(document))
    folder = mine.absolute()
    monkeypatch.chdir(folder if inside else ".")
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.solve(shopgym.generate("batching", "tiny"), f"agent:{folder}")
    sys.modules.pop("run", None)


def test_a_changed_network_is_noticed(mine):
    Path("mine.py").write_text("import own_parts\n\nclass Net(own_parts.Batches):\n    'Another.'\n")
    with pytest.raises(shopgym.InputError, match="Net has changed since the agent was trained"):
        shopgym.solve(shopgym.generate("batching", "tiny"), f"agent:{mine}")


def test_a_comparison_does_not_reuse_the_runs_of_other_code_with_the_same_weights(mine):
    given = {"seeds": 1, "evaluations": 1, "out": "out", "jobs": 0}
    shopgym.compare("batching:tiny:0..1", "agent:run", **given)
    del sys.modules["mine"]
    with Path("mine.py").open("a") as file:
        file.write("    def forward(self, tables):\n        return -super().forward(tables)[0]\n")
    with pytest.raises(shopgym.InputError, match="has changed since its runs here"):
        shopgym.compare("batching:tiny:0..1", "agent:run", **given)


@pytest.mark.slow
def test_a_new_process_finds_the_network_by_its_name(mine, tmp_path):
    shutil.copy(own_parts.__file__, tmp_path)
    code = "import shopgym\nruns = shopgym.compare('batching:tiny:0..1', 'agent:run', seeds=1, evaluations=2).runs\n"
    assert python(code + "print(set(runs['status']))", tmp_path).strip() == "{'feasible'}"


@pytest.mark.parametrize(
    "device", ["cpu", pytest.param("cuda", marks=pytest.mark.skipif(not torch.cuda.is_available(), reason="no GPU"))]
)
@pytest.mark.parametrize(
    ("algo", "network"), [("maskable-ppo", None), ("dqn", own_parts.Rows), ("reinforce", own_parts.Rows)]
)
def test_what_is_trained_on_a_device_resumes_and_plays_on_the_cpu(device, algo, network, tmp_path):
    shopgym.train(BATCHING, out=tmp_path, steps=64, algo=algo, network=network, device=device, **QUICK)
    agent = shopgym.train(BATCHING, out=tmp_path, steps=128, resume=True, device="cpu")
    tables = gym.make_vec(BATCHING, 4, size="tiny").reset(seed=0)[0]
    on_cpu = agent.scores(tables)
    agent.device = device
    np.testing.assert_allclose(agent.scores(tables), on_cpu, atol=1e-3)
