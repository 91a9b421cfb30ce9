"""A live shop follows the reports, is the simulator if it is obeyed, and refuses what is impossible."""

import math
import pickle

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.problems.registry import get_problem
from strategies import dynamic

BUSY = {"machines": 4, "utilisation": 0.9, "downtime": 0.1, "noise": 0.3, "heaviest": 3, "spread": 0.5}
OBJECTIVES = st.lists(st.sampled_from(get_problem("dynamic").objectives), min_size=1, unique=True)


def longest_first(table, mask):
    return table[:, 3]


def last_row(table, mask):
    return int(mask.sum()) - 1


def earliest_due(seen, mask):
    return (-seen["due"][:, None] - seen["queue_work"] + seen["worked"] - seen["job"][:, None] % 3 * 99).ravel()


SOLVERS = {
    **{name: name for name in ("auto", "ppo-dispatch", "rule:shortlist", "rule:fifo", "rule:atc[k=2]", "rule:fitted")},
    "lookahead": "lookahead[futures=4]",
    "lookahead on a rule": "lookahead[futures=20,base=rule:mod[k=1],caution=0]",
    "scores": longest_first,
    "an action": shopgym.Policy(last_row, version=1),
    "the full view": shopgym.Policy(earliest_due, observation="full"),
}


def on_tick(time):
    return round(time * 1e9) / 1e9


def run_live(scenario, shop, choose=lambda shop, now: shop.advise(now), between=lambda shop: shop, opened=0):
    """The schedule of a plant that lives through the scenario, and starts what `choose` says."""
    document, rows, running = scenario.to_dict(), [], {}
    reports = [(job["release"], "arrive", (f"job {number}", job)) for number, job in enumerate(document["jobs"])]
    for each in document["breakdowns"]:
        reports += [(each["start"], "down", (each["machine"],)), (each["end"], "up", (each["machine"],))]
    reports.sort(key=lambda report: report[0])
    while len(rows) < scenario.operations or running:
        now = min([*running.values(), *(report[0] for report in reports[:1])])
        for machine in [machine for machine, end in running.items() if end == now]:
            shop.finish(opened + now, machine)
            del running[machine]
        while reports and reports[0][0] == now:
            _, method, arguments = reports.pop(0)
            if method == "arrive":
                name, job = arguments
                arguments = name, job | {"release": opened + now, "due": opened + job["due"]}
            getattr(shop, method)(opened + now, *arguments)
        shop = between(shop)
        for start in choose(shop, opened + now):
            shop.start(opened + now, start["job"], start["machine"])
            row = start | {"job": int(start["job"].removeprefix("job ")), "start": now}
            rows.append(row | {"end": true_end(document, row)})
            running[row["machine"]] = rows[-1]["end"]
    return sorted(rows, key=lambda row: (row["job"], row["operation"]))


def true_end(document, row):
    operation = document["jobs"][row["job"]]["operations"][row["operation"]]
    end = on_tick(row["start"] + dict(operation["options"])[row["machine"]] * operation.get("factor", 1))
    for each in document["breakdowns"]:
        if each["machine"] == row["machine"] and row["start"] < each["start"] < end:
            end = on_tick(each["end"] + (end - each["start"]))
    return max(end, row["start"])


def assert_as_simulated(rows, scenario, solver, **arguments):
    simulated = shopgym.solve(scenario, solver, **arguments).best().schedule
    assert rows == [pytest.approx(row, abs=1e-6) for row in simulated]


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)
@settings(max_examples=settings().max_examples // 2)
@given(scenario=dynamic(), objectives=OBJECTIVES)
def test_obeyed_it_makes_the_simulators_schedule_of_an_awkward_scenario(solver, scenario, objectives):
    rows = run_live(scenario, shopgym.LiveShop(scenario.machines, solver, objectives, seed=3))
    assert_as_simulated(rows, scenario, solver, objectives=objectives, seed=3)


@pytest.mark.parametrize("solver", SOLVERS.values(), ids=SOLVERS)
def test_so_it_does_while_it_forgets_jobs_and_is_pickled_and_asked_again(solver):
    scenario, generator = shopgym.generate("dynamic", jobs=60, flexibility=2, **BUSY), np.random.default_rng(0)

    def ask_twice(shop, now):
        shop.advise(now + 100)
        return shop.advise(now)[::-1]

    def sometimes_pickled(shop):
        return pickle.loads(pickle.dumps(shop)) if generator.random() < 0.05 else shop

    assert_as_simulated(run_live(scenario, shopgym.LiveShop(4, solver), ask_twice, sometimes_pickled), scenario, solver)


def test_lookahead_remembers_as_many_jobs_live_as_in_the_simulator():
    scenario, solver = (
        shopgym.generate("dynamic", jobs=2200, machines=2),
        "lookahead[futures=2,caution=0,base=rule:spt]",
    )
    assert_as_simulated(run_live(scenario, shopgym.LiveShop(2, solver)), scenario, solver)


@pytest.mark.parametrize("observation", ["shortlist", "full"])
def test_a_network_of_the_users_can_advise(observation, tmp_path):
    network = "own_parts:Rows" if observation == "shortlist" else "own_parts:Flat"
    quick = {
        "algo": "reinforce",
        "envs": 2,
        "twins": 2,
        "validation": 1,
        "steps": 1,
        "size": {"jobs": 9, "machines": 4},
    }
    agent = shopgym.train("shopgym/DynamicDispatch-v1", out=tmp_path, network=network, observation=observation, **quick)
    scenario = shopgym.generate("dynamic", jobs=25, flexibility=2, **BUSY)
    shop = shopgym.LiveShop(4, f"agent:{tmp_path}")
    assert_as_simulated(
        run_live(scenario, shop, between=lambda shop: pickle.loads(pickle.dumps(shop))), scenario, agent
    )


def test_a_clock_may_begin_anywhere():
    whole = shopgym.generate("dynamic", jobs=40, machines=4).to_dict()
    for job in whole["jobs"]:
        job["release"], job["due"] = round(job["release"]), round(job["due"])
    scenario, opened = shopgym.load(whole), 1_800_000_000
    assert_as_simulated(run_live(scenario, shopgym.LiveShop(4, opened=opened), opened=opened), scenario, "policy")
    with pytest.raises(shopgym.InputError, match=r"now: .* give `opened`"):
        shopgym.LiveShop(4).advise(opened)


@given(scenario=dynamic(), seed=st.integers(0, 99))
def test_a_plant_that_goes_its_own_way_is_always_given_possible_advice(scenario, seed):
    """It follows a random agent. A copy of the shop takes the advice, which would fail if it were impossible."""
    env, generator, done = gym.make("shopgym/DynamicDispatch-v1", instance=scenario), np.random.default_rng(seed), False
    env.reset()
    while not done:
        done = env.step(generator.integers(env.action_masks().sum()))[2]
    floor, planned = env.state.floor, env.result().best().schedule
    left = [planned[operation] for operation in floor.order]

    def own_way(shop, now):
        obedient = pickle.loads(pickle.dumps(shop))
        for start in shop.advise(now):
            obedient.start(now, start["job"], start["machine"])
        assert obedient.advise(now) == []
        starts = []
        while left and math.isclose(left[0]["start"], now, abs_tol=1e-6) and not any(clash(left[0], s) for s in starts):
            starts.append(left.pop(0))
        return [{"job": f"job {s['job']}", "operation": s["operation"], "machine": s["machine"]} for s in starts]

    def clash(row, other):
        return row["job"] == other["job"] or row["machine"] == other["machine"]

    rows = run_live(scenario, shopgym.LiveShop(scenario.machines), own_way)
    assert rows == [pytest.approx(row, abs=1e-6) for row in planned]


def job(*operations, **fields):
    return {"due": 50, "operations": [{"options": list(times.items())} for times in operations]} | fields


def at_work():
    """At time 5, "a" runs on machine 0, "b" waits for it, "c" is yet to be routed, and machine 2 is down under "d"."""
    shop = shopgym.LiveShop(4, "rule:spt")
    for name, machine in (("a", 0), ("b", 0), ("d", 2)):
        shop.arrive(1, name, job({machine: 9}, {1: 2}))
    shop.start(1, "a", 0)
    shop.start(1, "d", 2)
    shop.down(3, 2)
    shop.down(3, 3)
    shop.arrive(5, "c", job({0: 1, 1: 2, 3: 1}))
    return shop


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("advise", (4,), "now: time cannot run backwards, from 5 to 4"),
        ("arrive", (4.5, "e", job({0: 1})), "time cannot run backwards"),
        ("finish", (math.nan, 0), "now: "),
        ("finish", ("6", 0), "now: expected a number"),
        ("arrive", (6, "b", job({0: 1})), "the job 'b' is in the shop already"),
        ("arrive", (6, ["e"], job({0: 1})), "job_id: expected a name"),
        ("arrive", (6, "e", job({0: 1}, {4: 1})), r"job.operations\[1\].options\[0\]\[0\]: .*machine"),
        ("arrive", (6, "e", job({0: -1})), r"job.operations\[0\].options\[0\]\[1\]"),
        ("arrive", (6, "e", job()), "job.operations: "),
        ("arrive", (6, "e", {"operations": []}), "due"),
        ("arrive", (6, "e", job({0: 1}, release=2)), "job.release: must be the time of its arrival, which is 6"),
        ("start", (6, "b", 0), "machine 0 is busy with the job 'a'"),
        ("start", (6, "a", 1), "the job 'a' is still running on machine 0"),
        ("start", (6, "b", 1), "operation 0 of the job 'b' cannot run on machine 1"),
        ("start", (6, "c", 3), "machine 3 is down"),
        ("start", (6, "e", 1), "the job 'e' is not in the shop"),
        ("start", (6, "c", 4), "machine: "),
        ("start", (6, "c", -1), "machine: "),
        ("finish", (6, 1), "machine 1 has no operation to finish"),
        ("finish", (6, 2), "machine 2 is down, so it cannot finish"),
        ("down", (6, 2), "machine 2 is down already"),
        ("up", (6, 0), "machine 0 is not down"),
    ],
)
def test_an_impossible_event_is_a_clear_error_that_changes_nothing(method, arguments, message):
    shop = at_work()
    with pytest.raises(shopgym.InputError, match=message):
        getattr(shop, method)(*arguments)
    assert known(shop) == known(at_work())
    assert shop.advise(5) == [{"job": "c", "operation": 0, "machine": 1}]


def known(shop):
    floor = shop._shop.floor
    names = ("now", "busy", "seen_jobs", "first", "running", "is_down", "queue_work", "operation")
    return repr(shop), [np.asarray(getattr(floor, name)).tolist() for name in names]


def test_a_policy_that_fails_changes_nothing_either():
    answers = [None, 1]
    shop = shopgym.LiveShop(2, lambda table, mask: answers.pop(0))
    shop.arrive(0, 7, job({0: 1, 1: 2}))
    with pytest.raises(shopgym.InputError, match="the policy returned None"):
        shop.down(4, 1)
    assert shop.advise(0) == [{"job": 7, "operation": 0, "machine": 1}]


def test_its_memory_does_not_grow_with_the_jobs_that_have_left():
    shop, sizes = shopgym.LiveShop(2), []
    for number in range(3000):
        shop.arrive(number, "the only one", job({0: 1, 1: 1}, due=number + 5))
        [start] = shop.advise(number)
        shop.start(number, start["job"], start["machine"])
        shop.finish(number + 1, start["machine"])
        sizes += [len(pickle.dumps(shop))] if number % 1000 == 99 else []
    assert max(sizes) < 1.01 * min(sizes)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"machines": 0}, "machines: "),
        ({"solver": "replan"}, "replan cannot advise"),
        ({"solver": lambda run: None}, "a function of a run cannot advise"),
        ({"solver": "policy[samples=3]"}, "samples: the best of several runs"),
        ({"solver": "lookahead[base=hindsight]"}, "base: hindsight cannot advise"),
        ({"solver": "rule:atc", "kk": 1}, "unknown parameter 'kk'"),
        ({"solver": shopgym.Policy(last_row, wrapper=gym.Wrapper)}, "with a wrapper needs an environment"),
        ({"objectives": "cost"}, "unknown dynamic objective"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.LiveShop(**{"machines": 3} | arguments)
