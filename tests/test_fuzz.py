"""Damaged files and absurd arguments give a valid result or a clear error. numba's bounds checks are on."""

import contextlib
import json
import re
import shutil

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.agents.playing.shipped import folder_of
from shopgym.evaluation.comparing.best_known import best_known_values
from shopgym.evaluation.solvers import find_solver
from shopgym.problems.checking import check_result
from shopgym.problems.registry import env_id, get_problem, registration
from shopgym.solvers.catalogue import entries, solver_names
from shopgym.tools.files.reading import read_text
from shopgym.tools.parameters import parameter_hints
from support import EXAMPLES, ROOT, example, null_action, tiny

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
    "taillard-jsp": "Nb of jobs\n2 2 1 2 9 9\nTimes\n3 4\n1 2\nMachines\n1 2\n2 1\n",
    "jsp-reentrant": "2 2\n0 3 1 2 0 4 -1 -1\n1 1 -1 -1\n",
    "two-matrices": "2 2\n3 4\n1 2\n1 2\n2 1\n",
    "matrix": "3 2\n1 2\n3 4\n5 6\n",
    "matrix-distributed": "3 2 2\n1 2\n3 4\n5 6\n",
    "matrix-by-machine": "3 2\n1 2 3\n4 5 6\n",
    "hybrid-by-stage": "3 2\n1 2\n1 2 3\n4 5 6\n",
    "hybrid-by-job": "3 2\n1 2\n1 2\n3 4\n5 6\n",
}
PRICES = "time , price EUR/MWh\n2024-05-01 00:00 , 31.5\n2024-05-01 01:00 , -4\n2024-05-01 02:00 , 80\n"
PRICE_FILES = ROOT / "tests" / "tools" / "prices" / "price_files"
PRICE_FORMS = {
    **{path.stem: read_text(path) for path in sorted(PRICE_FILES.glob("prices_*")) if path.suffix != ".json"},
    "days down": "date,00:00,01:00,02:00,mean\n2024-05-01,1,2,3,2\n",
    "ranges": "band;ct/kWh\n22:00-06:00;12,5\n06:00-22:00;30\n",
    "starts": "from,price\n0,0.1\n7,0.3\n21,0.2\n",
    "ercot": "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointPrice,DSTFlag\n"
    "11/03/2024,2,4,20.5,N\n11/03/2024,2,1,21.5,Y\n11/03/2024,2,2,22.5,Y\n",
    "ieso": "CREATED AT 2025/06/01 13:00:00 FOR 2025/06/02\nDelivery Hour,Pricing Location,LMP\n1,A,20\n2,A,21\n",
}
PRICE_DOCUMENTS = [
    json.loads((PRICE_FILES / "prices_awattar.json").read_text()),
    {"unit": "EUR/MWh", "unix_seconds": [1740956400, 1740960000], "price": [80.5, 81.5]},
    {"series": [[1740956400000, 80.5], [1740960000000, 81.5]]},
    {"price": {"2025-03-03T00:00": 0.1, "2025-03-03T01:00": 0.2}},
    [{"from": "06:00", "to": "22:00", "price": 0.3}, {"from": "22:00", "to": "06:00", "price": 0.1}],
]
PRICE_WORDS = [
    *WORDS,
    "-",
    "24",
    "25",
    "300",
    "00:00",
    "24:00",
    "7-17",
    "H0Q1",
    "2024-10-27",
    "1740956400",
    "東京",
    ";",
]
PRICE_OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "price_column": st.sampled_from(["東京", "price", 2, 3]),
        "price_unit": st.sampled_from(["kWh", "MWh", "cent/kWh"]),
        "price_where": st.sampled_from([{}, {"pnode_name": "north hub"}, {1: "VIC1"}, {"": ""}]),
        "date_order": st.sampled_from(["dmy", "mdy"]),
    },
)
GUESSES_ABOUT_PRICES = pytest.mark.filterwarnings("ignore:.*--price-")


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
    for solver in sorted({"rule:shortlist", "uniform", "random", "replan"} & set(solver_names(instance.problem))):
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


def assert_priced_or_refused(path, options):
    with refusals():
        instance = shopgym.load(PRICE_FILES / "shop.txt", "tariff", prices=path, **options)
        assert shopgym.load(instance.to_dict()) == instance


@GUESSES_ABOUT_PRICES
@pytest.mark.parametrize("form", PRICE_FORMS)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), options=st.just({}) | PRICE_OPTIONS, encoding=st.sampled_from(["utf-8", "cp932"]))
def test_a_garbled_price_file(form, tmp_path, data, options, encoding):
    parts = re.split(r"([,;\n])", PRICE_FORMS[form])
    for _ in range(data.draw(st.integers(0, 3))):
        parts[data.draw(st.integers(0, len(parts) - 1))] = data.draw(st.sampled_from(PRICE_WORDS))
    content = "".join(parts).encode(encoding, errors="replace")
    (tmp_path / "prices").write_bytes(content[: data.draw(st.none() | st.integers(0, len(content)))])
    assert_priced_or_refused(tmp_path / "prices", options)


@GUESSES_ABOUT_PRICES
@MANY
@given(data=st.data(), document=st.sampled_from(PRICE_DOCUMENTS), options=st.just({}) | PRICE_OPTIONS)
def test_a_damaged_list_of_prices(tmp_path, data, document, options):
    (tmp_path / "prices").write_text(json.dumps(damaged(data.draw, document)))
    assert_priced_or_refused(tmp_path / "prices", options)


@GUESSES_ABOUT_PRICES
@MANY
@given(name=st.sampled_from(["price_column", "price_unit", "price_where", "date_order"]), data=st.data())
def test_an_absurd_option_for_prices(name, data):
    value = data.draw(ARGUMENTS | st.dictionaries(st.sampled_from(["type", 3, None, 0.5]), ARGUMENTS, max_size=2))
    assert_priced_or_refused(PRICE_FILES / "prices_pjm_one_node.csv", {name: value})


@GUESSES_ABOUT_PRICES
@MANY
@given(data=st.data())
def test_garbled_tables(tmp_path, data):
    (tmp_path / "prices.csv").write_bytes(garbled(data.draw, PRICES))
    with refusals():
        assert_usable(shopgym.load(tiny("tariff"), prices=tmp_path / "prices.csv"))
    (tmp_path / "best.csv").write_bytes(garbled(data.draw, "name , best_known\nta001 , 1486\nta002 , 1528\n"))
    with refusals():
        assert np.isfinite(
            best_known_values(tmp_path / "best.csv", [(shopgym.load("ta001"), None)])["ta001"]["makespan"]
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
    solver = data.draw(st.sampled_from([name for name in solver_names(problem) if not entries(problem)[name].exact]))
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
    kind, number = data.draw(st.sampled_from(registration(problem).versions))
    own = {
        "Dispatch": ["weights", "max_candidates"],
        "Operators": ["evaluations", "operators"],
        "Control": ["work", "operators"],
    }[kind]
    name = data.draw(st.sampled_from([*own, "instance", "size", "objectives", "options", "action"]))
    with refusals():
        env = gym.make(env_id(problem, kind, number), **{} if name in ("options", "action") else {name: value})
        env.reset(seed=0, options=value if name == "options" else None)
        assert env.step(value if name == "action" else null_action(env))[0] in env.observation_space
    with refusals():
        envs = gym.make_vec(env_id(problem, kind, number), 2, size="tiny")
        envs.reset(seed=value if name == "size" else 0, options={"reset_mask": value} if name == "options" else None)
        with contextlib.suppress(gym.error.ResetNeeded):
            assert envs.step(value if name == "action" else null_action(envs))[0] in envs.observation_space


@MANY
@given(data=st.data(), value=ARGUMENTS)
def test_an_absurd_argument_of_compare_train_or_a_loader(tmp_path_factory, monkeypatch, data, value):
    monkeypatch.chdir(tmp_path_factory.mktemp("fuzz"))
    with refusals():
        names = ["instances", "solvers", "seeds", "seconds", "objectives", "timeout", "best_known", "keep"]
        name = data.draw(st.sampled_from([*names, "control", "group_by", "published"]))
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
