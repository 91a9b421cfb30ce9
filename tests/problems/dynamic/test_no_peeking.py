"""When two scenarios agree up to some time, all that is seen or done online agrees up to that time."""

import copy
import re

import gymnasium as gym
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.problems.registry import get_problem
from shopgym.solvers.catalogue import entries
from strategies import dynamic
from support import legal

ONLINE = [name for name, entry in entries("dynamic").items() if not entry.sees_future]
OBJECTIVES = get_problem("dynamic").objectives
BUSY = {"jobs": 30, "machines": 4, "utilisation": 1.5, "downtime": 0.2, "noise": 0.3, "heaviest": 3, "spread": 0.5}
SCENARIOS = dynamic() | st.builds(
    lambda seed, flexibility: shopgym.generate("dynamic", "tiny", seed, **BUSY, flexibility=flexibility),
    st.integers(0, 1000),
    st.integers(1, 2),
)


def other_arrivals(document, rows, now):
    """Fewer or more jobs come, at other times and with other work."""
    known = [job for job in document["jobs"] if job["release"] <= now]
    others = [
        {"release": now + 0.01 + number, "due": now, "weight": 9, "operations": [{"options": [[0, 0.3]]}] * 2}
        for number in range(len(document["jobs"]) % 5)
    ]
    document["jobs"], document["measured"] = known + others, None


def other_factors(document, rows, now):
    """Whatever has not ended by then takes longer."""
    for row in rows:
        if row["end"] > now:
            operation = document["jobs"][row["job"]]["operations"][row["operation"]]
            operation["factor"] = operation.get("factor", 1) * (2 + row["job"] % 3)


def other_repairs(document, rows, now):
    """Repairs under way end later, and the next breakdowns come at other times."""
    begun = [
        each | {"end": each["end"] + 7 * (each["end"] > now)} for each in document["breakdowns"] if each["start"] <= now
    ]
    busy = {row["machine"] for row in rows if row["start"] <= now < row["end"]}
    up = set(range(document["machines"])) - {each["machine"] for each in begun if each["end"] > now}
    later = [{"machine": each, "start": now + 0.001 * (1 + (each in busy)), "end": now + 50} for each in sorted(up)]
    document["breakdowns"] = begun + later


def two_futures(scenario, change, share, run):
    """A time, and what `run` makes of the scenario and of one with another future from then on."""
    document = scenario.to_dict() | {"warm_up": 0, "measured": None}
    rows, seen = run(shopgym.load(document))
    first = document["jobs"][0]["release"]
    now = first + share * (max(row["start"] for row in rows) - first)
    change(document := copy.deepcopy(document), rows, now)
    return now, (rows, seen), run(shopgym.load(document))


def done_by(now, rows):
    return [row | {"end": row["end"] if row["end"] <= now else None} for row in rows if row["start"] <= now]


CHANGES = pytest.mark.parametrize("change", [other_arrivals, other_factors, other_repairs])


@CHANGES
@pytest.mark.parametrize("solver", ONLINE)
@settings(max_examples=settings().max_examples // 2)
@given(
    scenario=SCENARIOS, share=st.floats(0, 1), objectives=st.lists(st.sampled_from(OBJECTIVES), min_size=1, unique=True)
)
def test_an_online_solver_does_not_peek(solver, change, scenario, share, objectives):
    def run(each):
        [solution] = shopgym.solve(each, solver, objectives=objectives, evaluations=2000).solutions
        return solution.schedule, None

    now, (ours, _), (theirs, _) = two_futures(scenario, change, share, run)
    assert done_by(now, ours) == done_by(now, theirs)


@CHANGES
@pytest.mark.parametrize(("version", "observation"), [(0, "shortlist"), (1, "shortlist"), (1, "full")])
@given(scenario=SCENARIOS, share=st.floats(0, 1))
def test_observations_and_rewards_do_not_peek(version, observation, change, scenario, share):
    def run(each):
        arguments = {"instance": each, "objectives": OBJECTIVES, "observation": observation}
        env, generator = gym.make(f"shopgym/DynamicDispatch-v{version}", **arguments), np.random.default_rng(0)
        table, reward, done, seen = env.reset()[0], 0.0, False, []
        while not done:
            floor = env.unwrapped.state.floor
            seen += [(floor.now, table, reward)] * int(env.action_masks().sum() > 1)
            table, reward, done, _, _ = env.step(legal(env.action_masks(), generator))
        return env.unwrapped.result().best().schedule, seen

    now, (_, ours), (_, theirs) = two_futures(scenario, change, share, run)
    ours, theirs = ([step for step in steps if step[0] <= now] for steps in (ours, theirs))
    np.testing.assert_equal([step[:2] for step in ours], [step[:2] for step in theirs])
    assert [step[2] for step in ours] == pytest.approx([step[2] for step in theirs], abs=1e-9)


@CHANGES
@given(scenario=SCENARIOS, share=st.floats(0, 1))
def test_lookahead_does_not_peek_with_no_budget_to_stop_it(change, scenario, share):
    def run(each):
        return shopgym.solve(each, "lookahead", futures=2, caution=0).best().schedule, None

    now, (ours, _), (theirs, _) = two_futures(scenario, change, share, run)
    assert done_by(now, ours) == done_by(now, theirs)


def other_work(document, rows, now):
    """As many jobs come, since a fork keeps their number."""
    for job in document["jobs"]:
        if job["release"] > now:
            job |= {"release": 2 * job["release"], "due": 0, "weight": 9, "operations": [{"options": [[0, 99]]}] * 9}


@pytest.mark.parametrize("change", [other_work, other_factors, other_repairs])
@given(scenario=SCENARIOS, share=st.floats(0, 1))
def test_a_fork_does_not_peek(change, scenario, share):
    def run(each):
        env, forks, done = gym.make("shopgym/DynamicDispatch-v1", instance=each), [], False
        env.reset()
        while not done:
            forks += [(env.state.floor.now, env.snapshot())] * int(env.action_masks().sum() > 1)
            done = env.step(0)[2]
        return env.result().best().schedule, (env, forks)

    def last_fork(env, forks):
        for _, saved in [each for each in forks if each[0] <= now][-1:]:
            env.restore(saved)
            return env.fork(0).instance.to_dict()
        return None

    now, (_, ours), (_, theirs) = two_futures(scenario, change, share, run)
    assert last_fork(*ours) == last_fork(*theirs)


@CHANGES
def test_these_changes_do_catch_a_solver_that_sees_the_future(change):
    def run(each):
        return shopgym.solve(each, "hindsight", effort=20).best().schedule, None

    trials = (two_futures(shopgym.generate("dynamic", "tiny", seed, **BUSY), change, 0.3, run) for seed in range(10))
    assert any(done_by(now, ours) != done_by(now, theirs) for now, (ours, _), (theirs, _) in trials)


def test_whatever_sees_the_future_is_marked_in_every_table(command, tmp_path):
    (tmp_path / "reader.py").write_text(
        "import shopgym\ndef solver(run): return shopgym.solve(run.instance).best().schedule"
    )
    shopgym.generate("dynamic", "tiny").save("shop.json")
    solvers = "auto,seer=hindsight,lucky=policy[samples=3],own=reader:solver"
    status, out, _ = command("compare", "shop.json", "--solvers", solvers, "--seeds", 1, "--jobs", 0, "--out", "out")
    comparison = shopgym.load_comparison("out")
    assert (status, comparison.sees_future) == (0, ("seer", "lucky", "own"))
    for name in ("runs.csv", "table.csv"):
        assert pd.read_csv(f"out/{name}")["sees_future"].tolist() == [False, True, True, True]
    for text in (out, *(path.read_text() for path in [tmp_path / "out/report.html", *tmp_path.glob("out/tables/*")])):
        assert len(re.findall(r"\blucky\b", text)) == text.count("lucky (sees the future)")
    assert out.count("(sees the future)") >= 3
    assert [shopgym.solve("shop.json", name).note for name in ("auto", "hindsight")] == [
        None,
        "this solver sees the future",
    ]
