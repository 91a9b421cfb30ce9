"""`decisions` says what an action puts into the schedule, and a guide rebuilds a teacher's schedule."""

import dataclasses

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.error import ResetNeeded
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
import strategies
from shopgym.envs.episodes import Episodes
from shopgym.problems.registry import env_id, get_problem, problem_names
from shopgym.solvers.jobshop.policy.features import BOUNDS
from shopgym.solvers.jobshop.policy.full_view import read_views
from support import legal, tiny

VIEWS = [(name, view) for name in problem_names() for view in ("shortlist", "full")]
ALL_ROWS = 500


def begun(instance, view="shortlist", **arguments):
    env = gym.make(env_id(instance.problem, "Dispatch"), instance=instance, observation=view, strict=True, **arguments)
    env.reset(seed=0)
    return env


def finish(env, choose):
    """The last info."""
    done = False
    while not done:
        _, _, done, _, info = env.step(choose())
    return info


def random_schedule(env, seed):
    """Its rows, or None if it is infeasible, and the decisions that were taken."""
    generator, taken = np.random.default_rng(seed), []

    def choose():
        mask, decisions = env.action_masks(), env.decisions()
        actions, action = np.flatnonzero(mask).tolist(), legal(mask, generator)
        assert [each.pop("action", row) for row, each in enumerate(decisions)] == actions
        assert {type(value) for each in decisions for value in each.values()} <= {int, float, str}
        taken.append(decisions[actions.index(action)])
        return action

    return env.result().best().schedule if finish(env, choose)["feasible"] else None, taken


def replay(env, schedule, narrow=None):
    """The last info, and whether each step agreed."""
    guide, agreed = get_problem(env.instance.problem).guide(env.instance, schedule), []

    def choose():
        mask = env.action_masks() if narrow is None else narrow(env)
        action, agrees = env._episodes.advise(0, guide, mask)
        assert mask[action]
        agreed.append(agrees)
        return action

    return finish(env, choose), agreed


def has_row(schedule, **terms):
    return any(terms.items() <= row.items() for row in schedule)


def assert_rows_as_decided(schedule, taken):
    assert all(has_row(schedule, **each) for each in taken)


def assert_speeds_as_decided(schedule, taken):
    for terms in taken:
        if "last_machine" in terms:
            last = terms.pop("last_machine")
            assert all(has_row(schedule, **terms | {"machine": each}) for each in range(terms["machine"], last + 1))
    assert_rows_as_decided(schedule, taken)


def assert_batches_as_decided(schedule, taken):
    assert list(dict.fromkeys(row["batch"] for row in schedule)) == [each["batch"] for each in taken]


def assert_run_as_decided(schedule, taken):
    """A breakdown may route an operation again, so its last decision counts."""
    starts = {(row["job"], row["operation"]): row["start"] for row in schedule}
    kinds, last = [each.pop("kind", None) for each in taken], {}
    for each in filter(None, taken):
        last[each["job"], each["operation"]] = each
    assert_rows_as_decided(schedule, last.values())
    started = [
        starts[each["job"], each["operation"]] for each, kind in zip(taken, kinds, strict=True) if kind == "start"
    ]
    assert started == sorted(started)


def assert_plan_as_decided(schedule, taken):
    """A lot may grow later, and then move to another machine."""
    for each in filter(None, taken):
        place = {name: each[name] for name in ("period", "product", "plant")}
        rows = [row for row in schedule if place.items() <= row.items()]
        assert (each["adds"] > 0) == (each["machine"] >= 0) == each["kind"].endswith("lot")
        if each["adds"]:
            (lot,) = (row for row in rows if row["kind"] == "make")
            assert lot["quantity"] > each["adds"] or (lot["quantity"], lot["machine"]) == (
                each["adds"],
                each["machine"],
            )
        if each["kind"] == "substitute":
            assert sum(row["quantity"] for row in rows if row.get("substitute") == each["substitute"]) >= each["covers"]
        if each["demand_plant"] not in (-1, each["plant"]):
            assert sum(row["quantity"] for row in rows if row["kind"] == "ship") >= each["covers"]


AS_DECIDED = {
    "nowait": assert_speeds_as_decided,
    "batching": assert_batches_as_decided,
    "dynamic": assert_run_as_decided,
    "planning": assert_plan_as_decided,
}


@pytest.mark.parametrize(("name", "view"), VIEWS)
@pytest.mark.parametrize("seed", range(2))
def test_an_action_puts_its_decision_into_the_schedule(name, view, seed):
    instance = tiny(name, seed)
    if name == "tariff":  # or some waits would be given up
        instance = shopgym.load(instance.to_dict() | {"deadline": None})
    env = begun(instance, view)
    schedule, taken = random_schedule(env, seed)
    assert all(taken) and env.decisions() == []
    AS_DECIDED.get(name, assert_rows_as_decided)(schedule, taken)


@pytest.mark.parametrize("name", [name for name, view in VIEWS if view == "full"])
def test_padding_changes_only_the_numbers_of_the_actions(name):
    env = begun(tiny(name), "full")
    padded = begun(tiny(name), "full", capacity={size: most + 2 for size, most in env.capacity.items()})
    generator = np.random.default_rng(0)
    while decisions := env.decisions():
        others, row = padded.decisions(), generator.integers(len(decisions))
        actions = [[each.pop("action") for each in side] for side in (decisions, others)]
        assert decisions == others
        env.step(actions[0][row])
        padded.step(actions[1][row])


def test_a_vector_environment_tells_each_ones_decisions():
    envs, env = gym.make_vec("shopgym/JobShopDispatch-v0", 2), gym.make("shopgym/JobShopDispatch-v0")
    envs.reset(seed=3)
    env.reset(seed=4)
    envs.step(np.array([0, 2]))
    env.step(2)
    assert envs.call("decisions")[1] == envs.decisions(1) == env.decisions() != envs.decisions(0)
    assert list(env.decisions()[0]) == ["job", "operation", "machine"]


def test_where_there_are_no_decisions_the_error_says_why(monkeypatch):
    with pytest.raises(ResetNeeded):
        gym.make("shopgym/BatchingDispatch-v0").decisions()
    for kind in ("Operators", "Control"):
        with pytest.raises(shopgym.InputError, match=f"in {kind} the rows are operators"):
            gym.make(env_id("batching", kind)).decisions()
    problem = get_problem("batching")
    view = dataclasses.replace(problem.full_view, decisions=None)
    monkeypatch.setattr(Episodes, "described", dataclasses.replace(problem, decisions=None, full_view=view))
    for view, part in (("shortlist", "Problem"), ("full", "FullView")):
        with pytest.raises(shopgym.InputError, match=f"its {part} has no `decisions`"):
            begun(tiny("batching"), view).decisions()


def assert_as_good(info, objectives):
    assert info["feasible"]
    assert {name: value for name, value in info["objectives"].items() if value > objectives[name] + 1e-6} == {}


# What a replay on the full view keeps. The job shop holds early jobs back by the weights, and not as the teacher does.
KEPT = {"jobshop": "makespan,total_workload,max_workload", "nowait": None, "batching": None, "tariff": None}


def without_windows(instance):
    if instance.problem != "jobshop":
        return instance
    return dataclasses.replace(instance, due=np.tile([0, np.inf], (instance.jobs, 1)))


@pytest.mark.parametrize("name", KEPT)
@pytest.mark.parametrize("solver", ["auto", "rule:shortlist", "nsga2"])
def test_a_replay_on_the_full_view_is_as_good_as_the_teacher(name, solver):
    instance = shopgym.generate(name, "small")
    front = shopgym.solve(instance, solver, objectives=KEPT[name], evaluations=500).solutions
    for teacher in (front[0], front[-1]):
        info, agreed = replay(begun(instance, "full", objectives=KEPT[name]), teacher.schedule)
        assert_as_good(info, teacher.objectives)
        assert all(agreed) or name == "tariff"  # which may have waited for more than a lap


@pytest.mark.parametrize("name", [*KEPT, "dynamic"])
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), seed=st.integers(0, 99))
def test_any_schedule_of_an_awkward_instance_is_rebuilt(name, data, seed):
    instance = without_windows(data.draw(strategies.INSTANCES[name]))
    env = begun(instance, "full", objectives=get_problem(name).objectives)
    if schedule := random_schedule(env, seed)[0]:
        env.reset()
        info, agreed = replay(env, schedule)
        if all(agreed):
            assert_as_good(info, shopgym.check(instance, schedule))
        else:  # a wait of a whole lap, or an order among what takes no time, which the rows do not show
            assert name == "tariff" or (name == "dynamic" and any(row["start"] == row["end"] for row in schedule))


@pytest.mark.parametrize("seed", range(3))
def test_the_rules_own_schedule_is_rebuilt_on_the_shortlist(problem, seed):
    env = begun(without_windows(shopgym.generate(problem, "small" if seed else "tiny", seed)))
    finish(env, lambda: 0)
    schedule = env.result().best().schedule
    env.reset()
    assert all(replay(env, schedule)[1])
    ignored = {"machine": 0} if problem == "tariff" else {}  # a chain's machines are alike
    assert [row | ignored for row in env.result().best().schedule] == [row | ignored for row in schedule]


@pytest.mark.parametrize("solver", ["rule:spt", "auto"])
def test_a_dynamic_run_is_rebuilt_even_where_breakdowns_rerouted_it(solver):
    instance = shopgym.generate("dynamic", jobs=60, machines=4, flexibility=3, downtime=0.2, noise=0.2, utilisation=1.2)
    env, schedule = begun(instance, max_candidates=ALL_ROWS), shopgym.solve(instance, solver).solutions[0].schedule
    assert all(replay(env, schedule)[1])
    assert env.result().best().schedule == schedule
    assert env.state.floor.rerouted.any()


def test_a_plan_is_followed_closely_even_where_it_is_far_dearer_than_the_shortlists():
    costs = []
    for seed in range(8):
        env = begun(shopgym.generate("planning", "mixed", seed), "full")
        teacher, rule = (shopgym.solve(env.instance, name).best() for name in ("rule:lot_for_lot", "rule:shortlist"))
        replayed = replay(env, teacher.schedule)[0]["objectives"]
        costs.append([each["cost"] / teacher.objectives["cost"] for each in (replayed, rule.objectives)])
    replayed, by_rule = np.mean(costs, axis=0)
    assert by_rule < 0.9 and replayed == pytest.approx(1, abs=0.04)


@settings(max_examples=settings().max_examples // 2)
@given(instance=strategies.INSTANCES["planning"], view=st.sampled_from(["shortlist", "full"]))
def test_the_rules_own_plan_for_an_awkward_instance_costs_the_same_if_every_step_agrees(instance, view):
    for teacher in shopgym.solve(instance, "rule:shortlist").solutions:
        info, agreed = replay(begun(instance, view), teacher.schedule)
        assert not all(agreed) or info["objectives"] == pytest.approx(teacher.objectives)


def test_a_wait_of_more_than_a_lap_is_cut_by_whole_laps():
    instance = shopgym.load(tiny("tariff").to_dict() | {"deadline": None})
    lap, rows = len(instance.prices), shopgym.solve(instance, "rule:cheapest").solutions[-1].schedule
    late = [row | {"start": row["start"] + 2 * lap, "end": row["end"] + 2 * lap} for row in rows]
    env = begun(instance, "full")
    info, agreed = replay(env, late)
    assert not agreed[0]
    assert_as_good(info, shopgym.check(instance, late))
    assert [row["start"] % lap for row in env.result().best().schedule] == [row["start"] % lap for row in rows]


def conflict(env):
    """Giffler and Thompson's rivals, as a mask."""
    return read_views(env._episodes.observations(), BOUNDS).masks[0]


@pytest.mark.parametrize("solver", ["random", "tabu"])
@pytest.mark.parametrize("flexibility", [1, 3])
def test_among_the_rivals_for_a_machine_one_always_does_no_harm(solver, flexibility):
    shape = {"design": "general", "jobs": 8, "stages": 6, "factories": 1, "windows": False}
    instance = shopgym.generate("jobshop", flexibility=flexibility, **shape)
    teacher = shopgym.solve(instance, solver, objectives="makespan", evaluations=200).best()
    info, agreed = replay(begun(instance, "full", objectives="makespan"), teacher.schedule, conflict)
    assert all(agreed)
    assert_as_good(info, teacher.objectives)


@pytest.mark.parametrize(("name", "view"), VIEWS)
def test_a_guide_owns_up_when_its_choice_is_masked_and_goes_on(name, view):
    env = begun(tiny(name), view)
    schedule, generator = shopgym.solve(env.instance, evaluations=300).solutions[0].schedule, np.random.default_rng(0)
    guide = get_problem(name).guide(env.instance, schedule)

    def narrow(env):
        mask = env.action_masks()
        while mask.sum() > 1 and generator.random() < 0.8:
            mask[env._episodes.advise(0, guide, mask)[0]] = False
        return mask

    info, agreed = replay(env, schedule, narrow)
    assert info["feasible"] and any(agreed) and not all(agreed)


def test_a_job_that_went_to_another_factory_neither_waits_nor_holds_the_others_up():
    instance = shopgym.generate("jobshop", design="general", jobs=12, stages=5, factories=2, windows=False)
    env = begun(instance, "full", objectives="makespan")
    teacher = shopgym.solve(instance, "rule:shortlist", objectives="makespan").best()
    first = min(teacher.schedule, key=lambda row: row["start"])
    away = [each for each in env.decisions() if instance.factory_of_machine[each["machine"]] != first["factory"]]
    env.step(next(each["action"] for each in away if each["job"] == first["job"]))
    agreed = replay(env, teacher.schedule)[1]
    assert agreed.count(False) == 4 and agreed[-1]


def test_advice_needs_a_mask_of_legal_actions():
    env = begun(tiny("jobshop"), "full")
    guide, mask = get_problem("jobshop").guide(env.instance, random_schedule(env, 0)[0]), env.action_masks()
    assert env._episodes.advise(0, guide, mask) == (0, False)  # the episode is over
    env.reset()
    for wrong in (np.zeros_like(mask), np.ones_like(mask), env.action_masks()[:-1]):
        with pytest.raises(shopgym.InputError, match="the mask must leave"):
            env._episodes.advise(0, guide, wrong)
