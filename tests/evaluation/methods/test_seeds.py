"""Training a method from several seeds."""

import shutil
from pathlib import Path

import numpy as np
import own_parts
import pytest

import shopgym

pytestmark = pytest.mark.usefixtures("blank_pictures")

BATCHING = "shopgym/BatchingDispatch-v0"
QUICK = {"algo": "es", "size": "tiny", "envs": 4, "width": 4, "validation": 2, "checkpoints": 2, "steps": 200}


def weights(method):
    return [dict(agent.arrays) for agent in method]


def test_each_seed_is_the_run_that_it_would_be_alone(tmp_path):
    method = shopgym.train(BATCHING, out=tmp_path / "all", seeds=2, seed=3, **QUICK)
    alone = [shopgym.train(BATCHING, out=tmp_path / str(seed), seed=seed, **QUICK) for seed in (3, 4)]
    np.testing.assert_equal(weights(method), weights(alone))
    assert sorted(path.name for path in (tmp_path / "all").iterdir()) == ["curve.png", "seed-3", "seed-4"]
    with pytest.raises(shopgym.InputError, match="holds several seeds; read them with load_method"):
        shopgym.load_agent(tmp_path / "all")
    with pytest.raises(shopgym.InputError, match="holds a training run already"):
        shopgym.train(BATCHING, out=tmp_path / "all", **QUICK)


def test_resuming_finishes_the_seeds_that_had_not_begun_and_adds_more(tmp_path):
    def interrupt(checkpoint):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        shopgym.train(BATCHING, out=tmp_path, seeds=2, callback=interrupt, **QUICK)
    with pytest.raises(shopgym.InputError, match="seed-1: holds no agent yet"):
        shopgym.load_method(tmp_path)
    assert len(shopgym.train(BATCHING, out=tmp_path, resume=True)) == 2
    method = shopgym.train(BATCHING, out=tmp_path, resume=True, seeds=3)
    assert [agent.seed for agent in method] == [0, 1, 2]
    assert all(agent.settings == method[0].settings for agent in method)
    assert all(curve[-1].steps >= 200 for curve in method.curves)


@pytest.mark.parametrize(
    "changes",
    [
        {"seeds": 0},
        {"jobs": 2, "scheduler": "tcp://127.0.0.1:1"},
        {"size": "huge"},
        {"algo": "ppo", "algo_options": {"x": 1}},
    ],
)
def test_bad_arguments_leave_no_folder(changes, tmp_path):
    with pytest.raises(shopgym.InputError):
        shopgym.train(BATCHING, out=tmp_path / "run", **QUICK | {"seeds": 2} | changes)
    assert not (tmp_path / "run").exists()


def test_the_command_trains_a_method_that_compare_takes_as_one(command):
    flags = ["--network", "own_parts:Batches", "--observation", "full", "--capacity", "batches=9,jobs=40"]
    flags += ["--algo", "reinforce", "--algo-options", "weight_decay=0.1,betas=[0.9,0.9]", "--size", "tiny"]
    flags += ["--callback", "own_parts:stop_at_once", "--set", "envs=4", "--set", "validation=2", "--steps", 1000]
    status, out, errors = command("train", BATCHING, "--seeds", 2, "--out", "run", *flags)
    assert (status, errors, [line[:7] for line in out.splitlines()[:-1]]) == (0, [], ["seed 0:", "seed 1:"])
    assert shopgym.load_agent("run/seed-1").capacity["batches"] == 9
    runs = shopgym.compare("batching:tiny:0..1", "net=agent:run", seeds=1, evaluations=1, jobs=0).runs
    assert (set(runs["solver"]), set(runs["training_seed"]), set(runs["status"])) == ({"net"}, {0, 1}, {"feasible"})


@pytest.mark.slow
def test_processes_train_what_this_one_does_and_a_failed_seed_stops_no_other(tmp_path):
    here = shopgym.train(BATCHING, out=tmp_path / "here", seeds=3, **QUICK)
    np.testing.assert_equal(
        weights(shopgym.train(BATCHING, out=tmp_path / "run", seeds=3, jobs=2, **QUICK)), weights(here)
    )
    (tmp_path / "run" / "seed-1" / "model.npz").write_bytes(b"")
    with pytest.raises(shopgym.InputError, match=r"seed 1: .*model\.npz: is cut off"):
        shopgym.train(BATCHING, out=tmp_path / "run", resume=True, jobs=2, steps=400)
    assert [curve[-1].steps >= 400 for curve in shopgym.load_method(tmp_path / "run").curves] == [True, False, True]


@pytest.mark.slow
def test_a_cluster_that_sees_none_of_our_files_trains_and_compares_a_users_network(cluster, command):
    shutil.copy(own_parts.__file__, "on_the_client.py")
    given = {"network": "on_the_client:Rows", "wrapper": "on_the_client:OneMore", "algo": "reinforce", "size": "tiny"}
    given |= {"envs": 4, "validation": 2, "checkpoints": 1, "steps": 50, "seeds": 2}
    for out, where in (("here", {}), ("there", {"scheduler": cluster[0]})):
        shopgym.train(BATCHING, out=out, **given | where)
        shopgym.train(BATCHING, out=out, resume=True, steps=100, **where)
    np.testing.assert_equal(*(weights(shopgym.load_method(out)) for out in ("here", "there")))
    assert Path("there/seed-1/model.pt").exists()
    runs = shopgym.compare("batching:tiny:0..1", "agent:there", seeds=1, evaluations=1, scheduler=cluster[0]).runs
    assert list(runs["status"]) == ["feasible"] * 4
