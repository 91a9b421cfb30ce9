import pytest

import shopgym
from strategies import instance

FIELDS = {
    "periods": 3,
    "products": [{"batch_size": 1, "min_fulfilment": 1, "backlog": 0, "orders": [2, 50, 50]}],
    "plants": [{"storage": 0, "machine_hours": [None]}],
    **{name: [[0]] for name in ("stock", "sales_cost", "min_lot", "max_substitution")},
    "space": [[1]],
    "transport_cost": [[[0]]],
    "routes": [{"product": 0, "plant": 0, "machine": 0, "material_cost": 1, "time": 1, "time_cost": 0}],
}
STRICT, EARLY = instance("planning", **FIELDS), instance("planning", **FIELDS, early_delivery=True)


def flood(quantity):
    cell = {"period": 0, "plant": 0, "product": 0, "quantity": quantity}
    return [{"kind": "make", "machine": 0} | cell, {"kind": "deliver"} | cell]


def test_flooding_a_small_order_excuses_the_others_only_with_early_delivery():
    assert shopgym.check(EARLY, flood(6)) == {"cost": 6}  # rates of 3, 0.08 and 0
    with pytest.raises(shopgym.CheckError, match=r"mean rate of 0\.853"):
        shopgym.check(EARLY, flood(5))
    with pytest.raises(shopgym.CheckError, match="4 of product 0 are delivered ahead of orders"):
        shopgym.check(STRICT, flood(6))


@pytest.mark.parametrize("solver", ["exact", "anneal", "gspae", "rule:make_ahead"])
def test_the_solvers_make_use_of_it(solver):
    costs = [shopgym.solve(each, solver, evaluations=200).best().objectives["cost"] for each in (STRICT, EARLY)]
    assert costs == [102, 6]


def test_a_shop_that_needs_it_is_not_called_infeasible():
    plants = [{"storage": 0, "machine_hours": [6]}]
    shops = [instance("planning", **FIELDS | {"plants": plants}, early_delivery=each) for each in (False, True)]
    assert [shopgym.solve(shop, "exact", evaluations=10).status for shop in shops] == ["infeasible", "optimal"]


def test_the_field_is_saved_only_when_set_and_must_be_true_or_false():
    assert ("early_delivery" in STRICT.to_dict(), EARLY.to_dict()["early_delivery"]) == (False, True)
    with pytest.raises(shopgym.InputError, match="early_delivery: expected true or false, found 'yes'"):
        instance("planning", **FIELDS, early_delivery="yes")


def test_the_papers_model_changes_nothing_else_in_a_generated_instance():
    ours = shopgym.generate("planning", "medium").fields()
    papers = shopgym.generate("planning", "medium", early_delivery=True, machine_hours=False).fields()
    assert {name for name in papers if papers[name] != ours.get(name)} == {"plants", "early_delivery"}
    assert {hours for plant in papers["plants"] for hours in plant["machine_hours"]} == {None}
