"""The full view of the dynamic shop shows what the finished schedule says of each moment."""

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from hypothesis import given
from hypothesis import strategies as st

import shopgym
from strategies import dynamic
from support import legal

BUSY = {"jobs": 25, "machines": 4, "utilisation": 1.5, "flexibility": 2, "downtime": 0.2, "noise": 0.3, "heaviest": 3}


def played(scenario, seed=0, **arguments):
    """The observations, and the schedule."""
    env = gym.make("shopgym/DynamicDispatch-v1", instance=scenario, observation="full", strict=True, **arguments)
    generator, observations, done = np.random.default_rng(seed), [env.reset()[0]], False
    while not done:
        seen, _, done, _, _ = env.step(legal(observations[-1]["action_mask"], generator))
        observations.append(seen)
    assert all(each in env.observation_space for each in observations)
    return observations, env.result().best().schedule


@given(scenario=dynamic(), seed=st.integers(0, 99), jobs=st.integers(1, 8), operations=st.integers(1, 4))
def test_any_legal_play_through_any_window_ends_in_a_valid_schedule(scenario, seed, jobs, operations):
    observations, rows = played(scenario, seed, capacity={"jobs": jobs, "operations": operations, "machines": 5})
    shopgym.check(scenario, rows)
    assert all((each["job"] >= 0).sum() == min(jobs, each["jobs_in_shop"][0]) for each in observations)


@pytest.mark.parametrize("seed", range(4))
def test_the_arrays_tell_the_truth(seed):
    scenario = shopgym.generate("dynamic", "tiny", seed, **BUSY)
    (observations, rows), document = played(scenario), scenario.to_dict()
    spans = {(row["job"], row["operation"]): row for row in rows}
    ends = {row["job"]: row["end"] for row in rows}
    for seen in observations[:-1]:
        now, shown = float(seen["now"][0]) + 2e-4, np.flatnonzero(seen["job"] >= 0)  # float32 has lost some digits
        present = [number for number, job in enumerate(document["jobs"]) if job["release"] <= now < ends[number]]
        assert sorted(seen["job"][shown]) == present and not seen["times"][len(shown) :].any()
        for row in shown:
            job, step = document["jobs"][seen["job"][row]], seen["operation"][row]
            terms = [seen[name][row] for name in ("release", "due", "job_weight", "operations_left")]
            assert terms == pytest.approx([job["release"], job["due"], job["weight"], len(job["operations"]) - step])
            options = [
                {each: times[each] for each in np.flatnonzero(times)} for times in seen["times"][row] if times.any()
            ]
            assert options == [dict(each["options"]) for each in job["operations"][step:]]
            span = spans[seen["job"][row], step]
            assert span["end"] > now and (span["start"] > now - 1e-3 or seen["is_running"][row])
            if seen["is_running"][row]:
                assert (seen["machine"][row], seen["since"][row]) == pytest.approx((span["machine"], span["start"]))
        np.testing.assert_array_equal(seen["eligible"], seen["times"] > 0)
        assert_machines_are_right(seen, now, document["breakdowns"])


def assert_machines_are_right(seen, now, breakdowns):
    for machine in range(len(seen["is_down"])):
        own = [each for each in breakdowns if each["machine"] == machine and each["start"] <= now]
        since = [each["start"] for each in own if now < each["end"]]
        assert (seen["is_down"][machine], seen["down_since"][machine]) == pytest.approx((bool(since), sum(since)))
        waiting, running = ((seen["machine"] == machine) & (seen["is_running"] == flag) for flag in (False, True))
        assert (seen["queue_length"][machine], seen["is_busy"][machine]) == (waiting.sum(), running.sum())
        assert seen["queue_work"][machine] == pytest.approx(seen["times"][waiting, 0, machine].sum())
        for start in seen["since"][running]:
            lost = sum(min(each["end"], now) - each["start"] for each in own if each["start"] > start)
            assert seen["worked"][machine] == pytest.approx(now - start - lost, abs=2e-3)


def test_it_offers_the_decisions_of_the_shortlist():
    scenario, generator = shopgym.generate("dynamic", **BUSY), np.random.default_rng(0)
    full, short = (
        gym.make("shopgym/DynamicDispatch-v1", instance=scenario, **view)
        for view in ({"observation": "full"}, {"max_candidates": 99})
    )
    full.reset(), short.reset()
    while offered := full.decisions():
        actions, listed = [each.pop("action") for each in offered], short.decisions()
        assert sorted(map(str, offered)) == sorted(map(str, listed))
        choice = generator.integers(len(actions))
        assert full.step(actions[choice])[1:3] == short.step(listed.index(offered[choice]))[1:3]


def test_its_shapes_depend_on_the_machines_alone_and_pass_gymnasiums_checks():
    env = gym.make("shopgym/DynamicDispatch-v1", size="tiny", observation="full")
    assert env.capacity == {"machines": 3, "jobs": 48, "operations": 10}
    check_env(env, skip_render_check=True)
