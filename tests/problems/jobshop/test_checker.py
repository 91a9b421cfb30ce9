import pytest

import shopgym
from strategies import instance

SHOP = instance(
    "jobshop",
    factory_of_machine=[0, 0, 1],
    jobs=[
        {
            "release": 1,
            "due": [10, 12],
            "earliness_weight": 2,
            "operations": [{"options": [[0, 3], [2, 3]], "transfer": 2}, {"options": [[1, 2], [2, 2]]}],
        },
        {"due": [0, 5], "tardiness_weight": 3, "operations": [{"options": [[0, 2]]}, {"options": [[0, 0]]}]},
    ],
)
COLUMNS = ("job", "operation", "factory", "machine", "start", "end")
ROWS = [
    dict(zip(COLUMNS, row, strict=True))
    for row in [(0, 0, 0, 0, 1, 4), (0, 1, 0, 1, 6, 8), (1, 0, 0, 0, 4, 6), (1, 1, 0, 0, 6, 6)]
]


def changed(**changes):
    return [row | changes.get(f"row{index}", {}) for index, row in enumerate(ROWS)]


def test_objectives_worked_by_hand():
    assert shopgym.check(SHOP, ROWS) == {
        "makespan": 8,
        "workload": 12,
        "earliness_tardiness": 2 * 2 + 3 * 1,
        "total_workload": 7,
        "max_workload": 5,
    }
    assert shopgym.check(SHOP, changed(row1={"start": 9, "end": 11}))["earliness_tardiness"] == 3


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROWS[1:], "job 0, operation 0 is missing"),
        ([*ROWS, ROWS[0]], "job 0, operation 0 is scheduled twice"),
        (changed(row0={"operation": 2}), "there is no operation 2"),
        (changed(row0={"machine": 1}), "job 0, operation 0 is not eligible for machine 1"),
        (changed(row0={"factory": 1}), "machine 0 is in factory 0"),
        (changed(row1={"machine": 2, "factory": 1}), "job 0 is split between factories"),
        (changed(row1={"end": 9}), "has a duration of 3, not 2"),
        (changed(row0={"start": 0, "end": 3}), "starts at 0, before its job's release at 1"),
        (changed(row1={"start": 5, "end": 7}), "before the end of the previous operation and its transfer at 6"),
        (changed(row3={"start": 4, "end": 4}), "before the end of the previous operation at 6"),
        (changed(row2={"start": 3, "end": 5}), "job 0, operation 0 and job 1, operation 0 overlap on machine 0"),
        (
            changed(
                row0={"start": 2, "end": 5},
                row1={"start": 7, "end": 9},
                row2={"start": 0, "end": 2},
                row3={"start": 3, "end": 3},
            ),
            "overlap on machine 0",
        ),
    ],
)
def test_each_broken_rule_is_named(rows, message):
    with pytest.raises(shopgym.CheckError, match=message):
        shopgym.check(SHOP, rows)
