import contextlib
import json
import shutil
import warnings
import zipfile
from itertools import cycle

import gymnasium as gym
import numpy as np
import pandas as pd
import psutil
import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import A2C, DQN, PPO

import shopgym
from shopgym.agents.training.logs import Log
from shopgym.evaluation.methods.train import new_training
from shopgym.problems.checking import check_result
from shopgym.problems.registry import env_ids
from support import python

pytestmark = pytest.mark.usefixtures("blank_pictures")

DISPATCH = "shopgym/NoWaitDispatch-v0"
QUICK = {"size": "tiny", "envs": 4, "rollout": 16, "validation": 2, "width": 8}
SB3 = {"maskable-ppo": MaskablePPO, "ppo": PPO, "a2c": A2C, "dqn": DQN}


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    shopgym.train(DISPATCH, out=folder, steps=256, **QUICK)
    return folder


def pairings():
    """Each environment gets one algorithm, and each algorithm meets both kinds of environment."""
    for kind in ("Dispatch", "Operators"):
        yield from zip([name for name in env_ids() if kind in name], cycle([*SB3, "q-learning"]))


@pytest.mark.parametrize(("row_env_id", "algo"), list(pairings()))
def test_every_algorithm_trains_resumes_and_solves_a_larger_instance(row_env_id, algo, tmp_path):
    shopgym.train(row_env_id, out=tmp_path, algo=algo, steps=128, **QUICK)
    agent = shopgym.train(row_env_id, out=tmp_path, steps=256, resume=True)
    curve = pd.read_csv(tmp_path / "curve.csv")
    assert curve["steps"].tolist() == [64, 128, 192, 256]
    assert agent.steps == curve["steps"][curve["validation_return"].idxmax()]
    assert (tmp_path / "curve.png").exists()
    instance = shopgym.generate(env_ids()[row_env_id][0], "small")
    result = shopgym.solve(instance, f"agent:{tmp_path}", evaluations=4 if "Dispatch" in row_env_id else 200)
    check_result(instance, result)
    assert result.solutions


@pytest.mark.parametrize("algo", SB3)
def test_the_arrays_score_as_the_torch_model_does(algo, tmp_path):
    agent = shopgym.train(DISPATCH, out=tmp_path, algo=algo, steps=256, learning_rate=0.05, **QUICK)
    model = SB3[algo].load(tmp_path / "best_model.zip")
    envs = gym.make_vec(DISPATCH, 8, size="tiny")
    tables = envs.reset(seed=0)[0]
    for _ in range(10):
        with torch.no_grad():
            expected = model.policy.scorer(torch.as_tensor(tables).flatten(1))[0].numpy()
        real = envs.action_masks()
        np.testing.assert_allclose(agent.scores(tables)[real], expected[real], atol=1e-4)
        assert real[np.arange(8), model.predict(tables, deterministic=True)[0]].all()  # with no mask given
        tables = envs.step(agent(tables))[0]


def test_the_same_seed_gives_the_same_weights(trained, tmp_path):
    first = shopgym.load_agent(trained).arrays
    np.testing.assert_equal(shopgym.train(DISPATCH, out=tmp_path / "same", steps=256, **QUICK).arrays, first)
    other = shopgym.train(DISPATCH, out=tmp_path / "other", steps=256, seed=1, **QUICK).arrays
    assert (other["first.weight"] != first["first.weight"]).any()


@pytest.mark.slow
def test_ppo_learns_to_beat_the_rule_on_unseen_instances(tmp_path):
    shopgym.train(DISPATCH, out=tmp_path, steps=40_000, size="tiny", objectives="makespan", rollout=16, width=16)
    instances = [shopgym.generate("nowait", "tiny", seed) for seed in range(100)]
    means = [
        np.mean(
            [
                shopgym.solve(each, solver, objectives="makespan", evaluations=1).best().objectives["makespan"]
                for each in instances
            ]
        )
        for solver in (shopgym.load_agent(tmp_path), "rule:shortlist")
    ]
    assert means[0] < means[1]


def test_an_agent_needs_no_torch(trained, tmp_path):
    code = (
        f"import sys, shopgym\nshopgym.solve('ta001', {f'agent:{trained}'!r}, samples=2)\nprint('torch' in sys.modules)"
    )
    assert python(code, tmp_path).strip() == "False"


def test_one_sample_is_greedy_and_more_give_a_front(trained):
    instance, agent = shopgym.generate("nowait"), shopgym.load_agent(trained)
    env = gym.make(DISPATCH, instance=instance)
    table, done = env.reset()[0], False
    while not done:
        table, _, done, _, _ = env.step(agent(table))
    assert shopgym.solve(instance, agent, samples=1, seed=9).solutions == env.unwrapped.result().solutions
    result = shopgym.solve(instance, agent, samples=70)
    assert result.evaluations == 70
    assert len(result.solutions) > 3


def test_ctrl_c_leaves_a_run_that_resumes(tmp_path):
    def interrupt(share):
        if share > 0.001:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        new_training(DISPATCH, tmp_path, False, {"steps": 100_000, **QUICK}).run(interrupt)
    assert shopgym.load_agent(tmp_path).steps == 128
    shopgym.train(DISPATCH, out=tmp_path, steps=192, resume=True, **QUICK)
    assert MaskablePPO.load(tmp_path / "model.zip").num_timesteps == 192


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "holds a training run already"),
        ({"resume": True, "algo": "dqn"}, "has algo 'maskable-ppo'"),
        ({"resume": True, "size": "large"}, "has size 'tiny'"),
        ({"resume": True, "seed": 3}, "has seed 0"),
    ],
)
def test_an_earlier_run_is_never_overwritten_or_mixed(trained, arguments, message):
    before = (trained / "agent.npz").read_bytes()
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.train(DISPATCH, out=trained, **arguments)
    assert (trained / "agent.npz").read_bytes() == before


@pytest.mark.parametrize(
    "bad", [{"algo": "sac"}, {"size": "huge"}, {"steps": 0}, {"colour": 1}, {"envs": 0}, {"resume": True}]
)
def test_bad_settings_are_refused_before_anything_is_written(tmp_path, bad):
    with pytest.raises(shopgym.InputError):
        shopgym.train(DISPATCH, out=tmp_path / "run", **bad)
    assert not (tmp_path / "run").exists()


def test_a_damaged_agent_is_refused(trained, tmp_path):
    shopgym.load_agent(trained).save(tmp_path)
    np.savez(tmp_path / "agent.npz", **{"first.weight": np.array([{}], object)})
    with pytest.raises(shopgym.InputError, match=r"agent\.npz: not the arrays"):
        shopgym.load_agent(tmp_path)
    document = json.loads((tmp_path / "agent.json").read_text())
    (tmp_path / "agent.json").write_text(json.dumps(document | {"feature_names": ["real"]}))
    with pytest.raises(shopgym.InputError, match=r"agent\.json: its features are not"):
        shopgym.load_agent(tmp_path)


@pytest.mark.parametrize(("algo", "name"), [("ppo", "model.zip"), ("q-learning", "model.npz")])
def test_a_cut_off_model_is_refused_with_a_remedy_that_works(algo, name, tmp_path):
    shopgym.train(DISPATCH, out=tmp_path, algo=algo, steps=64, size="tiny", envs=4, rollout=16, validation=2)
    whole, curve = (tmp_path / name).read_bytes(), (tmp_path / "curve.csv").read_text()
    for size in (0, 30, len(whole) // 2):
        (tmp_path / name).write_bytes(whole[:size])
        with pytest.raises(shopgym.InputError, match=f"{name}: is cut off or damaged .* copy best_{name}"):
            shopgym.train(DISPATCH, out=tmp_path, resume=True, steps=128)
    assert (tmp_path / "curve.csv").read_text() == curve
    shutil.copy(tmp_path / f"best_{name}", tmp_path / name)
    shopgym.train(DISPATCH, out=tmp_path, resume=True, steps=128)
    assert pd.read_csv(tmp_path / "curve.csv")["steps"].tolist() == [64, 128]


def test_the_log_is_closed_and_a_saved_q_net_loads(tmp_path):
    training = new_training(DISPATCH, tmp_path, False, {"steps": 64, "algo": "dqn", **QUICK})
    training.run()
    assert not [file for file in psutil.Process().open_files() if file.path.startswith(str(tmp_path))]
    network = DQN.load(tmp_path / "model.zip").q_net
    network.save(tmp_path / "q_net")
    tables = torch.tensor(gym.make(DISPATCH).reset(seed=0)[0][None])
    assert torch.equal(type(network).load(tmp_path / "q_net")(tables), network(tables))


CHANGES = {"batch": 16, "epochs": 3, "entropy": 0.5, "gae_lambda": 0.1, "final_lambda": 0.1, "balance": "teams"}
CHANGES |= {"width": 4, "prior": 1.0, "twins": 2, "learning_rate": 0.5, "envs": 2}


@pytest.mark.parametrize("algo", ["ppo", "a2c", "dqn", "q-learning", "reinforce"])
def test_a_setting_either_changes_what_is_learned_or_is_warned_of(algo, tmp_path):
    def learned(**changes):
        given = {"algo": algo, "size": "tiny", "envs": 4, "rollout": 16, "validation": 1} | changes
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            training = new_training(DISPATCH, tmp_path, False, given)
        with contextlib.closing(training.new_learner()) as learner, contextlib.closing(Log(tmp_path, False)) as log:
            learner.log_to(log)
            for progress in (0.0, 0.5):
                learner.learn(progress)
        return b"".join(each.tobytes() for each in learner.arrays().values()), [str(each.message) for each in caught]

    usual, _ = learned()
    for name, value in CHANGES.items():
        arrays, said = learned(**{name: value})
        assert [each.startswith(f"{name} has no effect on {algo}") for each in said] == [True] * (arrays == usual), name


def test_an_agent_keeps_to_a_mask_that_it_is_given(trained):
    agent, (table, info) = shopgym.load_agent(trained), gym.make(DISPATCH).reset(seed=0)
    mask = info["action_mask"]
    mask[best := agent(table, mask)] = False
    assert best == agent(table) != agent(table, mask)
    assert mask[agent(table, mask)]


def test_an_agent_saved_under_numpy_2_0_opens_without_its_stray_array(trained, tmp_path):
    agent = shopgym.load_agent(trained)
    agent.save(tmp_path)
    with zipfile.ZipFile(tmp_path / "agent.npz", "a") as archive, archive.open("allow_pickle.npy", "w") as file:
        np.save(file, False)
    assert shopgym.load_agent(tmp_path).arrays.keys() == agent.arrays.keys()


def test_a_callback_sees_each_checkpoint_and_can_stop_the_run(tmp_path):
    seen = []
    given = QUICK | {"algo": "q-learning", "steps": 640, "width": None}
    shopgym.train(DISPATCH, out=tmp_path, callback=lambda point: seen.append(point) or np.less(len(seen), 3), **given)
    np.testing.assert_allclose(seen, pd.read_csv(tmp_path / "curve.csv"))
    assert [point.steps for point in seen] == [64, 128, 192]


@pytest.mark.parametrize(("algo", "own"), [("ppo", "rollout/ep_rew_mean"), ("reinforce", "train/loss"), ("es", None)])
def test_tensorboard_gets_the_checkpoints_and_the_algorithms_own_numbers(algo, own, tmp_path):
    from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

    shopgym.train(DISPATCH, out=tmp_path, algo=algo, steps=128, tensorboard=True, size="tiny", envs=4, validation=2)
    log, curve = EventAccumulator(str(tmp_path / "logs")).Reload(), pd.read_csv(tmp_path / "curve.csv")
    assert [each.value for each in log.Scalars("validation/return")] == pytest.approx(list(curve["validation_return"]))
    assert own is None or log.Scalars(own)


def test_options_reach_the_algorithm_and_outlast_a_resumption(tmp_path):
    options = {"clip_range": 0.07, "gamma": 0.5, "learning_rate": 0.011}
    shopgym.train(DISPATCH, out=tmp_path, steps=64, algo_options=options, **QUICK)
    shopgym.train(DISPATCH, out=tmp_path, steps=128, resume=True)
    model = MaskablePPO.load(tmp_path / "model.zip")
    assert (model.clip_range(1), model.gamma, model.policy.optimizer.param_groups[0]["lr"]) == (0.07, 0.5, 0.011)


def test_our_policys_distribution_is_that_of_stable_baselines(trained):
    policy = MaskablePPO.load(trained / "model.zip").policy
    tables, info = gym.make_vec(DISPATCH, 8, size="tiny").reset(seed=0)
    masks = info["action_mask"] & (np.arange(16) != 1)
    ours = policy.get_distribution(torch.tensor(tables), masks)
    theirs, actions = ours.distribution, torch.cat([ours.sample() for _ in range(50)]).view(50, 8)
    assert masks[np.arange(8), actions].all() and len(actions.unique()) > 2
    torch.testing.assert_close(ours.log_prob(actions[0]), theirs.log_prob(actions[0]))
    torch.testing.assert_close(ours.entropy(), theirs.entropy())
    assert ours.mode().tolist() == theirs.probs.argmax(dim=1).tolist()
