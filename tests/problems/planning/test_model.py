import dataclasses

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import shopgym
from shopgym.problems.planning import PROBLEM
from shopgym.problems.planning.plan import assess, rows
from strategies import instance, planning
from support import example, legal

# Product 0 is ordered, takes two of product 1, and comes with one of product 3. Product 2 can stand in for product 1.
WORKS = instance(
    "planning",
    periods=2,
    products=[
        {"batch_size": 2, "min_fulfilment": 0.75, "backlog": 0, "orders": [4, 4]},
        *({"batch_size": 1, "min_fulfilment": 0, "backlog": 0, "orders": [0, 0]} for _ in range(3)),
    ],
    plants=[{"storage": 12, "machine_hours": [18, None]}, {"storage": 9, "machine_hours": [None]}],
    stock=[[0, 0], [0, 0], [4, 0], [0, 0]],
    space=[[1, 1]] * 4,
    sales_cost=[[5, 1]] * 4,
    min_lot=[[0, 0], [[2, 3], 0], [0, 0], [0, 0]],
    max_substitution=[[0, 0], [3, 3], [0, 0], [0, 0]],
    transport_cost=[[[0, 2], [7, 0]]] * 4,
    routes=[
        {"product": product, "plant": 0, "machine": machine, "material_cost": 3, "time": time, "time_cost": 1}
        for product, machine, time in [(0, 0, 1), (1, 0, 1), (1, 1, 0), (2, 0, 5), (3, 1, 0)]
    ],
    bom=[{"product": 0, "component": 1, "quantity": 2}],
    substitutes=[{"product": 1, "substitute": 2}],
    pairs=[{"product": 0, "partner": 3, "ratio": 1}],
)


def row(kind, product, quantity, period=0, plant=0, **more):
    return {"kind": kind, "period": period, "plant": plant, "product": product, "quantity": quantity, **more}


PLAN = {
    "lot": row("make", 0, 6, machine=0),
    "partner": row("make", 3, 6, machine=1),
    "parts": row("make", 1, 10, machine=0),
    "swap": row("substitute", 1, 2, substitute=2),
    "ship": row("ship", 0, 4, to_plant=1),
    "first": row("deliver", 0, 4, plant=1),
    "second": row("deliver", 0, 2, period=1),
}


def changed(*added, **quantities):
    return [
        each | {"quantity": quantities.get(name, each["quantity"])}
        for name, each in PLAN.items()
        if quantities.get(name) != 0
    ] + list(added)


def penalty(drawn, schedule):
    """The simulator's, for rows that it can hold."""
    ledger = PROBLEM.simulator(drawn).builder.ledger
    model, plan = ledger.model, ledger.plan
    for each in schedule:
        cell = period, product, plant = each["period"], each["product"], each["plant"]
        if each["kind"] == "make":
            machine = drawn.first_machine[plant] + each["machine"]
            plan.made[cell], plan.route[cell] = (
                each["quantity"],
                ((model.route_product == product) & (model.route_machine == machine)).argmax(),
            )
        elif each["kind"] == "ship":
            plan.shipped[(*cell, each["to_plant"])] = each["quantity"]
        elif each["kind"] == "substitute":
            first = model.first_substitute[product]
            plan.substituted[period, first + model.substitute[first:].tolist().index(each["substitute"]), plant] = each[
                "quantity"
            ]
        else:
            plan.delivered[cell] = each["quantity"]
    assess(model, plan)
    return plan.penalty, plan.cost


def test_the_cost_worked_by_hand():
    assert shopgym.check(WORKS, changed()) == {"cost": 6 * 4 + 6 * 3 + 10 * 4 + 4 * 2 + 4 * 1 + 2 * 5}
    assert penalty(WORKS, changed()) == (0, 104)
    drawn, reference = example("planning-small")
    assert penalty(drawn, reference.solutions[0].schedule) == (0, 2472)


@pytest.mark.parametrize(
    ("rule", "schedule", "lifted"),
    [
        (
            "batch_size",
            changed(row("make", 1, 12, machine=1), lot=7, partner=7, parts=0),
            {"batch_size": np.ones(4, int)},
        ),
        (
            "min_lot",
            changed(row("make", 1, 3, period=1, machine=1), row("ship", 1, 3, period=1, to_plant=1)),
            {"min_lot": np.zeros((4, 2, 2), int)},
        ),
        ("machine_hours", changed(row("make", 2, 1, machine=0)), {"machine_hours": np.full(3, np.inf)}),
        ("pairs", changed(partner=5), {"pairs": np.zeros((0, 3))}),
        ("max_substitution", changed(swap=4, parts=8), {"max_substitution": np.full((4, 2, 2), 9)}),
        ("substitution", changed(row("substitute", 1, 1, period=1, substitute=2)), None),
        ("stock", changed(parts=9), {"stock": WORKS.stock + np.eye(4, 2, -1, int) * [1, 0]}),
        (
            "storage",
            changed(row("make", 1, 4, period=1, machine=1), row("make", 2, 1, period=1, machine=0)),
            {"storage": np.full(2, 99.0)},
        ),
        ("backlog", changed(ship=5, first=5, second=1), None),
        ("min_fulfilment", changed(second=1), {"min_fulfilment": np.zeros(4)}),
    ],
)
def test_each_constraint_can_be_broken_alone(rule, schedule, lifted):
    with pytest.raises(shopgym.CheckError, match=f"^{rule}: "):
        shopgym.check(WORKS, schedule)
    assert penalty(WORKS, schedule)[0] > 0
    if lifted:  # with that one rule lifted, nothing else is wrong
        relaxed = dataclasses.replace(WORKS, **lifted)
        assert penalty(relaxed, schedule) == (0, shopgym.check(relaxed, schedule)["cost"])


@pytest.mark.parametrize(
    ("added", "message"),
    [
        (row("make", 1, 4, machine=1), "may use one machine only"),
        (row("make", 2, 1, period=1, machine=1), "routes: .* on machine 1, which has no route"),
        (row("substitute", 0, 1, substitute=2), "product 2 is no substitute for product 0"),
        (row("ship", 2, 1, to_plant=0), "ships to itself"),
        (row("ship", 2, 0, to_plant=1), "a whole number above 0"),
        (row("ship", 2, 0.5, to_plant=1), "a whole number above 0"),
        (row("burn", 2, 1), "its kind must be one of"),
    ],
)
def test_rows_that_no_plan_can_hold_are_refused(added, message):
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(WORKS, changed(added))


@settings(max_examples=100)
@given(planning(), st.integers(0, 2**32))
def test_the_penalty_is_zero_exactly_when_the_checker_accepts(drawn, seed):
    generator, works = np.random.default_rng(seed), PROBLEM.simulator(drawn)
    model, plan = works.builder.ledger.model, works.builder.ledger.plan
    for changes in (0, 1, 1, 1, 1, 1, 2, 2, 3, 30):  # from a built plan, which is mostly feasible, to a random one
        works.load(works.genes)
        for _ in range(changes):
            at = generator.integers(len(plan.quantities))
            plan.quantities[at] = max(plan.quantities[at] + generator.integers(-2, 4), 0)
        plan.shipped[:] *= 1 - np.eye(drawn.plants, dtype=int)
        for cell in map(tuple, np.argwhere(plan.made)):
            own = np.flatnonzero((model.route_product == cell[1]) & (model.route_plant == cell[2]))
            plan.made[cell] *= len(own) > 0
            plan.route[cell] = (
                generator.choice(own) if len(own) and (changes or plan.route[cell] not in own) else plan.route[cell]
            )
        assess(model, plan)
        if plan.penalty > 0:
            with pytest.raises(shopgym.CheckError):
                PROBLEM.check(drawn, rows(drawn, model, plan))
        else:
            assert PROBLEM.check(drawn, rows(drawn, model, plan)) == {"cost": pytest.approx(plan.cost)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"bom": [{"product": a, "component": b, "quantity": 1} for a, b in ((0, 1), (1, 2), (2, 0))]},
            "bom: .*a cycle: product 0 needs product 1 needs product 2 needs product 0",
        ),
        ({"bom": [{"product": 1, "component": 1, "quantity": 1}]}, "cannot be its own component, which is a cycle"),
        ({"routes": [WORKS.fields()["routes"][0] | {"machine": 2}]}, r"routes\[0\].machine: plant 0 has no machine 2"),
        ({"routes": WORKS.fields()["routes"][:1] * 2}, "already has a route"),
        ({"stock": [[0, 0]] * 3}, "stock: has 3 values, expected 4, one per product"),
        ({"space": [[1, 1, 1]] * 4}, r"space\[0\]: has 3 values, expected 2, one per plant"),
        ({"min_lot": [[[1, 2, 3], 0]] * 4}, r"min_lot\[0\]\[0\]: has 3 values, expected 2, one per period"),
        ({"transport_cost": [[0, 1]] * 4}, r"transport_cost\[0\]\[0\]: expected a list"),
        ({"periods": 3}, r"products\[0\].orders: has 2 values, expected 3"),
        ({"periods": 10**9}, "over the limit"),
    ],
)
def test_bad_fields_are_refused_by_name(change, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(WORKS.to_dict() | change)


def test_the_sizes_are_the_papers():
    instances = [shopgym.generate("planning", f"case{number}") for number in range(1, 15)]
    # The paper's Table III counts a variable for each machine where its text has one for all.
    dimensions = [
        each.products
        * each.plants
        * each.periods
        * (each.products + each.plants + len(each.machine_hours) // each.plants + 2)
        for each in instances
    ]
    assert dimensions[:9] == [28, 60, 64, 132, 108, 216, 160, 312, 3780]
    assert [len(each.pairs) for each in instances] == [0] * 8 + [1] * 4 + [0] * 2
    assert all(set(each.bom[:, 0]) & set(each.bom[:, 1]) for each in instances[4:])  # two levels deep
    assert [shopgym.generate("planning", size).fields() for size in ("small", "medium", "large")] == [
        instances[at].fields() for at in (5, 8, 13)
    ]


@pytest.mark.parametrize("size", ["small", "medium", "case12", "mixed"])
def test_random_play_ends_feasible(size):
    envs, generator, ends = gym.make_vec("shopgym/PlanningDispatch-v0", 50, size=size), np.random.default_rng(0), []
    envs.reset(seed=0)
    while len(ends) < 200:
        _, _, done, _, info = envs.step(legal(envs.action_masks(), generator))
        ends += info["feasible"][done].tolist() if done.any() else []
    assert np.mean(ends) >= 0.99


def test_a_dead_end_returns_less_than_any_feasible_plan():
    document = example("planning-small")[0].to_dict()
    document["plants"] = [{"storage": 22, "machine_hours": [64, 150]}, {"storage": 22, "machine_hours": [57, 100]}]
    env, generator = gym.make("shopgym/PlanningDispatch-v0", instance=document), np.random.default_rng(0)
    returns = {True: [], False: []}
    for _ in range(300):
        env.reset()
        total, done = 0, False
        while not done:
            _, reward, done, _, info = env.step(legal(env.action_masks(), generator))
            total += reward
        returns[info["feasible"]].append(total)
    assert max(returns[False]) < min(returns[True])
