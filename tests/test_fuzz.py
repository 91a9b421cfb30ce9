"""Damaged files and absurd arguments give a valid result or a clear error. numba's bounds checks are on."""

import contextlib
import json
import shutil

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.agents.shipped import folder_of
from shopgym.evaluation.comparing.best_known import best_known_values
from shopgym.evaluation.solvers import entries, find_solver, solver_names
from shopgym.problems.checking import check_result
from shopgym.problems.parameters import parameter_hints
from shopgym.problems.registry import env_id, get_problem
from support import EXAMPLES, example, tiny

MANY = settings(max_examples=3 * settings().max_examples)
NUMBERS = [0, 1, -1, 2, 3, 7, 0.5, 1e-9, 1e-320, 10**9, 10**9 + 1, 2**63, 10**400, float("nan"), float("inf")]
ODD = st.sampled_from([*NUMBERS, None, True, "", "1", "é\0\ud800", [], [[]], [0], [1, 2], [None], {}, {"a": 1}])
ARGUMENTS = ODD | st.sampled_from([b"x", (), {1: 2}, {3}, 1j, np.zeros(2), np.zeros((2, 2)), np.int8(2), object()])
WORDS = [
    "",
    "0",
    "1",
    "-1",
    "3",
    "0.5",
    "1e400",
    "nan",
    "1000000000",
    "9" * 5000,
    "x",
    "#",
    "\n",
    "\r",
    "\0",
    "٣",
    ",",
    '"',
]
TEXTS = {
    "pairs": "2 2\n0 3 1 4\n0 1 1 2\n",
    "distributed": "2 2\n2\n0 3 1 4\n0 1 1 2\n",
    "taillard": "jobs, machines :\n3 2 1 9 9\ntimes :\n1 2 3\n4 5 6\n",
    "assembly": "2 1 2\n0 3\n0 1\nNumAssemblySet\n1\nProTimeAssemblySet\n1 5\nNumJob_NumSet\n1 1\n2 1\n",
    "fjsp": "2 2 1.5\n2 1 1 3 2 1 4 2 5\n1 1 2 7\n",
    "fjsp0": "2 2\n2 1 0 3 2 0 4 1 5\n1 1 1 7\n",
    "jsp": "2 2\n0 3 1 4\n1 1 0 2\n",
    "hybrid-by-stage": "3 2\n1 2\n1 2 3\n4 5 6\n",
    "hybrid-by-job": "3 2\n1 2\n1 2\n3 4\n5 6\n",
}
PRICES = "time , price EUR/MWh\n2024-05-01 00:00 , 31.5\n2024-05-01 01:00 , -4\n2024-05-01 02:00 , 80\n"


def refusals():
    return contextlib.suppress(shopgym.InputError)


def damaged(draw, value):
    """One part of a JSON document replaced, dropped or doubled."""
    if not isinstance(value, dict | list) or not value or draw(st.integers(0, 11)) == 11:
        return draw(ODD)
    copy = value.copy()
    key, fate = (
        draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value)))),
        draw(st.integers(0, 11)),
    )
    if fate == 11:
        del copy[key]
    elif fate == 10 and isinstance(copy, list):
        copy.append(copy[key])
    else:
        copy[key] = damaged(draw, value[key])
    return copy


def garbled(draw, text):
    words = text.replace("\n", " \n ").split(" ")
    for _ in range(draw(st.integers(1, 3))):
        words[draw(st.integers(0, len(words) - 1))] = draw(st.sampled_from(WORDS))
    data = " ".join(words).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16"])))
    return data[: draw(st.none() | st.integers(0, len(data)))]


def assert_usable(instance):
    assert shopgym.load(instance.to_dict()) == instance
    for solver in ("rule:shortlist", "uniform", "random"):
        check_result(instance, shopgym.solve(instance, solver, evaluations=40))


@MANY
@given(data=st.data())
def test_a_damaged_instance(problem, data):
    document = damaged(data.draw, example(f"{problem}-small")[0].to_dict())
    with refusals():
        assert_usable(shopgym.load(document))


@pytest.mark.parametrize("layout", TEXTS)
@MANY
@given(data=st.data())
def test_a_garbled_text_file(layout, tmp_path, data):
    (tmp_path / "clean").write_text(TEXTS[layout])
    assert shopgym.load(tmp_path / "clean", format=layout).name == "clean"
    (tmp_path / "file").write_bytes(garbled(data.draw, TEXTS[layout]))
    with refusals():
        assert_usable(shopgym.load(tmp_path / "file", format=data.draw(st.sampled_from([None, layout]))))


@MANY
@given(data=st.data())
def test_garbled_tables(tmp_path, data):
    (tmp_path / "prices.csv").write_bytes(garbled(data.draw, PRICES))
    with refusals():
        assert_usable(shopgym.load(tiny("tariff"), prices=tmp_path / "prices.csv"))
    (tmp_path / "best.csv").write_bytes(garbled(data.draw, "name , best_known\nta001 , 1486\nta002 , 1528\n"))
    with refusals():
        assert np.isfinite(
            best_known_values(tmp_path / "best.csv", [shopgym.load("ta001")], [None])["ta001"]["makespan"]
        )


@MANY
@given(data=st.data())
def test_a_damaged_result(problem, tmp_path, data):
    document = json.loads((EXAMPLES / f"{problem}-small.result.json").read_text())
    (tmp_path / "result.json").write_text(
        json.dumps(damaged(data.draw, document | {"solutions": document["solutions"][:1]}))
    )
    with refusals(), contextlib.suppress(shopgym.CheckError):
        instance, result = example(f"{problem}-small")[0], shopgym.load_result(tmp_path / "result.json")
        check_result(instance, result)
        assert all(
            np.isfinite(list(shopgym.check(instance, each.schedule).values())).all() for each in result.solutions
        )


@MANY
@given(data=st.data())
def test_a_damaged_agent(tmp_path, data):
    shutil.copytree(folder_of("batching", "Dispatch"), tmp_path, dirs_exist_ok=True)
    if data.draw(st.booleans()):
        document = json.loads((tmp_path / "agent.json").read_text())
        (tmp_path / "agent.json").write_text(json.dumps(damaged(data.draw, document)))
    else:
        content = bytearray((tmp_path / "agent.npz").read_bytes())
        content[data.draw(st.integers(0, len(content) - 1))] ^= 0xFF
        (tmp_path / "agent.npz").write_bytes(content)
    with refusals():
        check_result(tiny("batching"), shopgym.solve(tiny("batching"), f"agent:{tmp_path}", samples=2))


@MANY
@given(data=st.data())
def test_a_damaged_comparison(tmp_path, data):
    shutil.copytree(EXAMPLES / "comparison", tmp_path, dirs_exist_ok=True)
    path = data.draw(st.sampled_from([tmp_path / "comparison.json", *sorted(tmp_path.glob("records/*/*"))]))
    path.write_text(json.dumps(damaged(data.draw, json.loads(path.read_text()))))
    with refusals():
        assert len(shopgym.load_comparison(tmp_path).runs) <= 2


@MANY
@given(data=st.data(), value=ARGUMENTS)
def test_an_absurd_argument_of_solve(problem, data, value):
    solver = data.draw(
        st.sampled_from(
            [name for name in solver_names(problem) if not getattr(entries(problem).get(name), "exact", False)]
        )
    )
    own = list(parameter_hints(find_solver(solver, problem).function))
    name = data.draw(st.sampled_from([*own, *own, "instance", "solver", "seconds", "seed", "objectives", "colour"]))
    with refusals():
        check_result(
            tiny(problem),
            shopgym.solve(**{"instance": tiny(problem), "solver": solver, "evaluations": 60, name: value}),
        )


@MANY
@given(data=st.data(), value=ARGUMENTS)
def test_an_absurd_argument_of_generate_load_or_check(problem, data, value):
    described = get_problem(problem)
    with refusals():
        name = data.draw(st.sampled_from(["problem", "size", "seed", *parameter_hints(described.generate)]))
        assert_usable(shopgym.generate(**{"problem": problem, "size": "tiny", name: value}))
    with refusals():
        name = data.draw(st.sampled_from(["source", "problem", "format", *parameter_hints(described.adapt)]))
        assert_usable(shopgym.load(**{"source": EXAMPLES / f"{problem}-small.json", name: value}))
    with pytest.raises((shopgym.InputError, shopgym.CheckError)):
        shopgym.check(tiny(problem), data.draw(st.sampled_from([value, [value]])))


@MANY
@given(data=st.data(), value=ARGUMENTS)
def test_an_absurd_argument_of_an_environment(problem, data, value):
    kind, own = data.draw(
        st.sampled_from([("Dispatch", ["weights", "max_candidates"]), ("Operators", ["evaluations"])])
    )
    name = data.draw(st.sampled_from([*own, "instance", "size", "objectives", "options", "action"]))
    with refusals():
        env = gym.make(env_id(problem, kind), **{} if name in ("options", "action") else {name: value})
        env.reset(seed=0, options=value if name == "options" else None)
        assert env.step(value if name == "action" else 0)[0] in env.observation_space
    with refusals():
        envs = gym.make_vec(env_id(problem, kind), 2, size="tiny")
        envs.reset(seed=value if name == "size" else 0, options={"reset_mask": value} if name == "options" else None)
        with contextlib.suppress(gym.error.ResetNeeded):
            assert envs.step(value if name == "action" else [0, 0])[0] in envs.observation_space


@MANY
@given(data=st.data(), value=ARGUMENTS)
def test_an_absurd_argument_of_compare_train_or_a_loader(tmp_path_factory, monkeypatch, data, value):
    monkeypatch.chdir(tmp_path_factory.mktemp("fuzz"))
    with refusals():
        name = data.draw(
            st.sampled_from(["instances", "solvers", "seeds", "seconds", "objectives", "timeout", "best_known", "keep"])
        )
        given = {"instances": "ta001", "solvers": "random", "seeds": 1, "evaluations": 2, "jobs": 0}
        assert shopgym.compare(**given | {name: value}).missing == 0
    with pytest.raises(shopgym.InputError):
        name = data.draw(st.sampled_from(["env_id", "out", "algo", "steps", "seed", "envs", "mix", "size", "instance"]))
        shopgym.train(
            **{"env_id": "shopgym/BatchingDispatch-v0", "out": "run", name: value, "validation": 1, "max_candidates": 0}
        )
    for loader in (shopgym.load_result, shopgym.load_agent, shopgym.load_comparison):
        with pytest.raises(shopgym.InputError):
            loader(value)
