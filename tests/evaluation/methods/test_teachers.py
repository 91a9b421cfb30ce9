"""Imitating a solver, and its schedules as episodes."""

import gymnasium as gym
import numpy as np
import own_parts
import pandas as pd
import pytest

import shopgym
from shopgym.evaluation.methods import teachers
from shopgym.problems.registry import env_id, get_problem

pytestmark = pytest.mark.usefixtures("blank_pictures")

BATCHING = "shopgym/BatchingDispatch-v0"
QUICK = {"algo": "imitate", "size": "tiny", "envs": 4, "validation": 2, "checkpoints": 1, "teacher_evaluations": 200}


@pytest.fixture(autouse=True)
def solved(tmp_path, monkeypatch):
    """The instances that a teacher has really solved. It starts with no schedule kept."""
    monkeypatch.setattr(teachers, "cache_folder", lambda: tmp_path / "cache")
    solve, names = teachers.SolverTeacher.solve, []
    monkeypatch.setattr(teachers.SolverTeacher, "solve", lambda *given: names.append(given[1]) or solve(*given))
    return names


@pytest.mark.parametrize("view", ["shortlist", "full"])
def test_every_problem_can_be_imitated(problem, view, tmp_path):
    given = QUICK | {"observation": view, "network": own_parts.Flat if view == "full" else None}
    teacher = "rule:spt" if get_problem(problem).online else "anneal"
    agent = shopgym.train(env_id(problem, "Dispatch"), out=tmp_path / "run", teacher=teacher, steps=20, **given)
    assert agent.steps >= 20
    assert shopgym.solve(shopgym.generate(problem, "tiny"), agent, samples=1).evaluations == 1


@pytest.mark.slow
def test_it_learns_its_teachers_way_and_not_the_best_one(tmp_path):
    given = QUICK | {"size": "small", "objectives": "setup", "envs": 32, "validation": 16, "steps": 8000, "prior": 0}
    returns = {}
    for teacher in ("rule:shortlist", "rule:edd"):
        shopgym.train(BATCHING, out=tmp_path / teacher[5:], teacher=teacher, learning_rate=0.02, **given)
        returns[teacher], baseline = pd.read_csv(tmp_path / teacher[5:] / "curve.csv").iloc[-1, 2:]
    assert returns["rule:shortlist"] == pytest.approx(baseline, abs=0.05)
    assert returns["rule:edd"] < baseline - 0.2


@pytest.mark.slow
def test_it_learns_from_its_own_best_samples(tmp_path):
    given = {"algo": "imitate", "teacher": "self", "objectives": "setup", "validation": 16, "prior": 0}
    shopgym.train(BATCHING, out=tmp_path, steps=25_000, learning_rate=0.01, **given)
    curve = pd.read_csv(tmp_path / "curve.csv")
    assert curve["validation_return"].iloc[-1] > curve["baseline_return"].iloc[-1] - 0.1


def test_a_second_run_solves_nothing_again_whatever_its_seed(solved, tmp_path):
    given = QUICK | {"teacher": "anneal", "steps": 100, "teacher_instances": 8}
    first = shopgym.train(BATCHING, out=tmp_path / "first", **given)
    assert len(solved) == 8
    np.testing.assert_equal(shopgym.train(BATCHING, out=tmp_path / "same", **given).arrays, first.arrays)
    shopgym.train(BATCHING, out=tmp_path / "other", seed=1, **given)
    assert len(solved) == 8
    damaged = next((tmp_path / "cache" / "teachers").iterdir())
    damaged.write_bytes(damaged.read_bytes()[:-9])
    shopgym.train(BATCHING, out=tmp_path / "mended", **given)
    assert len(solved) == 9
    shopgym.train(BATCHING, out=tmp_path / "longer", **given | {"teacher_evaluations": 300})
    assert len(solved) == 17


def test_a_teacher_of_ones_own_is_given_again_to_resume(tmp_path):
    def last_row(table, mask):
        return int(mask.sum()) - 1

    shopgym.train(BATCHING, out=tmp_path / "run", teacher=last_row, steps=20, **QUICK)
    with pytest.raises(shopgym.InputError, match="this run's is <last_row>, which was not saved; give it again"):
        shopgym.train(BATCHING, out=tmp_path / "run", resume=True, steps=60)
    shopgym.train(BATCHING, out=tmp_path / "run", resume=True, steps=60, teacher=last_row)


@pytest.mark.parametrize(
    ("teacher", "message"), [(None, "teacher: imitate needs one"), ("aneal", "teacher: .*did you mean 'anneal'")]
)
def test_a_missing_teacher_is_named(teacher, message, tmp_path):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.train(BATCHING, out=tmp_path / "run", teacher=teacher, **QUICK)


@pytest.mark.parametrize("view", ["shortlist", "full"])
def test_demonstrations_are_episodes_of_the_environment_that_end_as_the_solver_does(view):
    name, settings = "shopgym/JobShopDispatch-v0", {"size": "tiny", "objectives": "makespan", "observation": view}
    shown = shopgym.demonstrations(name, "tabu", 3, seed=5, evaluations=500, **settings)
    env, step = gym.make(name, strict=True, **settings), 0
    for seed in (5, 6, 7):
        (seen, info), done = env.reset(seed=seed), False
        while not done:
            tables = shown["observations"]
            np.testing.assert_equal(
                seen, {key: tables[key][step] for key in tables} if view == "full" else tables[step]
            )
            np.testing.assert_equal(info["action_mask"], shown["masks"][step])
            seen, reward, done, _, info = env.step(shown["actions"][step])
            assert (reward, done) == (shown["rewards"][step], shown["terminations"][step])
            step += 1
        best = shopgym.solve(env.unwrapped.instance, "tabu", objectives="makespan", evaluations=500).best()
        assert info["objectives"] == best.objectives
    assert step == len(shown["actions"]) == shown["agreements"].sum()


def test_demonstrations_take_each_episodes_trade_off_from_the_front():
    def setups(weights):
        shown = shopgym.demonstrations(BATCHING, "anneal", 4, evaluations=2000, weights=weights, observation="full")
        families = shown["observations"]["family"][np.arange(80), shown["actions"]].reshape(4, 20)
        return np.count_nonzero(np.diff(families))

    assert setups({"setup": 1}) < setups({"late_jobs": 1})


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("shopgym/BatchingOperators-v0", {}, "unknown Dispatch environment"),
        (BATCHING, {"episodes": 0}, "episodes: must be at least 1"),
        (BATCHING, {"sise": "tiny"}, "did you mean 'size'"),
    ],
)
def test_bad_arguments_of_demonstrations_are_named(name, changes, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.demonstrations(name, "anneal", **{"episodes": 1} | changes)


def test_every_given_instance_is_taught(solved, tmp_path):
    instances = [shopgym.generate("batching", "tiny", seed) for seed in range(8)]
    given = QUICK | {"size": None, "instance": instances, "objectives": "setup", "teacher_instances": 2}
    shopgym.train(BATCHING, out=tmp_path / "run", teacher="anneal", steps=100, **given)
    assert sorted(each.name for each in solved) == [each.name for each in instances]


@pytest.mark.parametrize("network", [None, own_parts.Rows])
def test_ppo_can_start_from_the_weights_that_imitation_gives(network, solved, tmp_path):
    given = QUICK | {"teacher": "rule:edd", "network": network}
    pupil = shopgym.train(BATCHING, out=tmp_path / "pupil", steps=60, **given)
    given |= {"algo": "maskable-ppo", "teacher_steps": 60, "learning_rate": 1e-8}
    agent = shopgym.train(BATCHING, out=tmp_path / "ppo", steps=1, **given)
    for name, array in pupil.arrays.items():
        np.testing.assert_allclose(agent.arrays[name], array, atol=1e-6)
    (tmp_path / "cache").rename(tmp_path / "gone")
    solved.clear()
    shopgym.train(BATCHING, out=tmp_path / "ppo", steps=agent.steps + 1, resume=True)
    assert solved == []


@pytest.mark.parametrize(
    ("env", "teacher", "message"),
    [(BATCHING, None, "needs a solver"), ("shopgym/BatchingOperators-v0", "auto", "only a Dispatch agent")],
)
def test_a_start_by_imitation_that_cannot_be_says_why(env, teacher, message, tmp_path):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.train(env, out=tmp_path, teacher=teacher, teacher_steps=10)
