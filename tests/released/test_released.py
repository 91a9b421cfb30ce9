"""The two promises: a release's programs keep working, and its files open. Each folder here is one release."""

import json
import shutil
from pathlib import Path

import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import DQN, PPO

import shopgym
from released.observing import agent_scores, digest, first_table, frames, interface, play
from shopgym.problems.checking import check_result
from support import run_problem_page

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
SB3 = {"maskable-ppo": MaskablePPO, "ppo": PPO, "dqn": DQN}


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


def read(path):
    return json.loads(path.read_text())


def recorded(name):
    return [
        pytest.param(release, key, value, id=f"{release.name}-{key}")
        for release in RELEASES
        for key, value in read(release / name).items()
    ]


def assert_holds(now, then, place="", rounding=1e-7):
    """All that was recorded is still there. A dictionary may have gained fields."""
    if isinstance(then, dict):
        for name, value in then.items():
            assert name in now, f"{place}/{name}"
            assert_holds(now[name], value, f"{place}/{name}", rounding)
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, value in enumerate(then):
            assert_holds(now[index], value, f"{place}[{index}]", rounding)
    else:
        assert now == (pytest.approx(then, rel=1e-5, abs=rounding) if isinstance(then, float) else then), place


@pytest.mark.parametrize(("folder", "name", "episode"), recorded("episodes.json"))
def test_an_episode_goes_as_it_did(folder, name, episode):
    env_id, seed = name.split()
    seen = play(env_id, episode["settings"], int(seed))
    assert list(seen["features"]) == list(episode["seen"]["features"])
    for part, then in episode["seen"].items():
        assert_holds(seen[part], then, part, rounding=1.5e-4 if part in ("features", "tables") else 1e-7)


def test_a_seed_generates_the_same_instance(release):
    for name, digests in read(release / "generated.json").items():
        assert [digest(shopgym.generate(*name.split(), seed)) for seed in range(len(digests))] == digests, name
    for name, expected in read(release / "builtins.json").items():
        assert digest(shopgym.load(name)) == expected, name


def broken_calls(now, then):
    """Why a call that fitted the parameters `then` might not fit those of `now`."""
    positional = [[each for each in side if each[1].startswith("POSITIONAL")] for side in (now, then)]
    if positional[0][: len(positional[1])] != positional[1]:
        yield "its positional parameters differ"
    yield from (f"{each[0]} is gone or has another default" for each in then if each not in now)
    added = [each for each in now if each not in then and not each[1].startswith("VAR")]
    yield from (f"{name} is new and has no default" for name, _, default in added if default is None)


def test_every_name_parameter_and_flag_is_still_there(release):
    then = read(release / "interface.json")
    problems = [name.split()[1] for name in then if name.startswith("generate ")]
    env_ids = [name.split()[1] for name in then if name.startswith("make ")]
    imports = {
        name for name in then if name.startswith("shopgym.") and "." not in name.partition(":")[2] and ":" in name
    }
    now = interface(problems, env_ids, imports)
    assert sorted(then.keys() - now.keys()) == []
    assert [(name, why) for name in then for why in broken_calls(now[name], then[name])] == []


def test_the_problem_that_its_docs_built_still_works(release, tmp_path):
    trial = 'print(*sorted(set(comparison.runs["status"])))'
    assert run_problem_page(release / "adding-a-problem.md", trial, tmp_path).splitlines()[-1] == "feasible"


def test_instances_and_results_open_whole(release, tmp_path):
    for path in (release / "instances").iterdir():
        instance, result = shopgym.load(path), shopgym.load_result(release / "results" / path.name)
        assert instance.to_dict() == read(path)
        assert result.solutions
        check_result(instance, result)
        result.save(tmp_path / path.name)
        assert_holds(read(tmp_path / path.name), read(release / "results" / path.name))


@pytest.mark.parametrize(("folder", "algo", "scores"), recorded("scores.json"))
def test_a_training_folder_plays_opens_in_sb3_and_resumes(folder, algo, scores, tmp_path):
    run = shutil.copytree(folder / "training" / algo, tmp_path / "run")
    agent = shopgym.load_agent(run)
    assert_holds(agent_scores(agent), scores)
    if algo in SB3:
        table = torch.tensor(first_table(agent.env_id))
        logits = SB3[algo].load(run / "best_model.zip").policy.scorer(table.reshape(1, -1))[0]
        assert logits[0, table[:, 0] > 0].tolist() == pytest.approx(scores, abs=1e-5)
    shopgym.train(agent.env_id, out=run, resume=True, steps=2 * agent.steps)
    steps = [int(line.split(",")[0]) for line in (run / "curve.csv").read_text().splitlines()[1:]]
    assert steps == [agent.steps, 2 * agent.steps]


def test_a_comparison_opens_whole_and_goes_on(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release, tmp_path / "copy"))
    then = read(Path("compared.json"))
    assert_holds(frames(shopgym.load_comparison("comparison")), then["frames"])
    more = shopgym.compare("instances/batching.json", **then["request"] | {"seeds": 2}, out="comparison", jobs=0)
    seconds = more.runs.groupby("seed")["seconds"].agg(list)
    assert seconds[0] == list(then["frames"]["runs"]["seconds"].values())
    assert len(seconds[1]) == len(seconds[0])
