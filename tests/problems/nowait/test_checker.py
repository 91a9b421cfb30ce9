import pytest

import shopgym
from strategies import instance

SHOP = instance(
    "nowait",
    factories=2,
    times=[[2, 2], [2, 2], [2, 2]],
    product_of_job=[0, 0, 1],
    assembly_times=[4, 4],
    speeds=[1, 2],
    power=[1, 3],
    standby_power=0.5,
)


def schedule(starts=(0, 2, 4), assemblies=(6, 10)):
    rows = [
        {
            "job": job,
            "product": job // 2,
            "machine": machine,
            "start": start + 2 * machine,
            "end": start + 2 * machine + 2,
        }
        for job, start in enumerate(starts)
        for machine in range(2)
    ]
    rows += [
        {"job": None, "product": each, "machine": 2, "start": start, "end": start + 4}
        for each, start in enumerate(assemblies)
    ]
    return [row | {"factory": 0, "speed": 1} for row in rows]


def changed(index, **fields):
    rows = schedule()
    rows[index] |= fields
    return rows


def test_objectives_worked_by_hand():
    # 20 busy of 2 x 3 x 14 machine time; the factories idle 22 and 42.
    assert shopgym.check(SHOP, schedule()) == pytest.approx(
        {"makespan": 14, "energy": 20 + 0.5 * 64, "imbalance": 200**0.5}
    )
    assert shopgym.check(SHOP, changed(7, speed=2, end=12))["energy"] == pytest.approx(16 + 2 * 3 + 0.5 * (72 - 18))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (schedule()[1:], "job 0 on machine 0 is missing"),
        (schedule()[:-1], "the assembly of product 1 is missing"),
        (schedule() + schedule()[:1], "job 0 on machine 0 is scheduled twice"),
        (changed(5, start=7, end=9), "job 2 waits between machines 0 and 1"),
        (changed(1, start=1, end=3), "job 0 is on two machines at once"),
        (changed(0, end=1), "has a duration of 1, not 2"),
        (changed(0, speed=2), "has a duration of 2, not 1"),
        (changed(0, speed=1.5), "speed 1.5 is not one of"),
        (changed(0, product=1), "job 0 belongs to product 0"),
        (changed(0, factory=1), "job 0 is not all in factory 0"),
        (changed(7, factory=1), "job 2 is not all in factory 1"),
        (changed(0, factory=2), "there is no factory 2"),
        (changed(6, job=0), "has job null"),
        (schedule(starts=(-1, 2, 4)), "starts before time 0"),
        (schedule(starts=(0, 1, 4)), "job 0 and job 1 overlap on machine 0"),
        (schedule(starts=(0, 4, 2), assemblies=(8, 12)), "products 0 and 1 are mixed|products 1 and 0 are mixed"),
        (schedule(assemblies=(5, 10)), "the assembly of product 0 starts before its job 1 ends"),
        (schedule(assemblies=(6, 9)), "product 0 and product 1 overlap on the assembly machine"),
    ],
)
def test_each_broken_rule_is_named(rows, message):
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(SHOP, rows)
