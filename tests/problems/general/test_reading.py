import csv

import pytest

import shopgym
from shopgym.problems.published import best_known
from strategies import instance
from support import DATA, example, needs_data

ONE = {"options": [[0, 5]]}
DAYS = {"period": 24, "open": [[8, 12], [12, 16]]}


def jobs(*operations, **fields):
    return {"jobs": [{"operations": list(operations), **fields}]}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            jobs(ONE | {"after": [2]}, ONE, ONE | {"name": "weld"}, name="frame"),
            "cycle: job frame, operation 0 -> job frame, operation 1 -> job frame, operation weld -> job frame",
        ),
        (jobs(ONE | {"after": [[0, 0]]}), "cycle: job 0, operation 0 -> job 0, operation 0"),
        (jobs(ONE | {"after": [11]}, *[ONE] * 11), "-> 1 more and the first again"),
        (jobs(ONE | {"after": [[1, 0]]}), r"operations\[0\].after\[0\]\[0\]: there is no job 1"),
        ({"machines": [{"name": "saw", "shifts": {"period": 24, "open": []}}]}, "machine saw is never open"),
        (
            {"machines": [{"shifts": DAYS}], "resumable": False} | jobs(ONE, {"options": [[0, 9]]}),
            "job 0, operation 1 is too long for any shift.* takes 9 on machine 0, which is open for at most 8",
        ),
        ({"machines": [{"shifts": {"period": 24, "open": [[22, 30]]}}]}, r"open\[0\]: ends at 30, after the period"),
        ({"machines": [{"shifts": {"period": 0, "open": []}}]}, "period: must be more than 0"),
        ({"machines": [{"breaks": [[5, 5]]}]}, r"breaks\[0\]: must end after it starts"),
        (jobs({"options": [[0, 0]]}), "a time must be more than 0"),
        (jobs({"options": [[0, 1], [0, 2]]}), "machine 0 is listed twice"),
        (jobs({"options": [[0, 1, 0]]}), "names a worker, but the shop has none"),
        (jobs({"options": [[0]]}), r"expected \[machine, time\] or"),
        ({"machines": [{"setups": [[0, 1], [1, 0]]}]} | jobs(ONE | {"family": 2}), "there is no family 2"),
        ({"machines": [{"setups": [[0]]}, {"first_setups": [0, 1]}]}, "has 2 values, expected 1, one per family"),
        ({"transport": [[0, 1]]}, r"transport\[0\]: has 2 values, expected 1, one per machine"),
        ({"vehicles": 2}, "does not model a limited fleet of vehicles"),
        ({"machines": [{"buffer": 2}]}, r"machines\[0\]: has the field 'buffer'.*does not model buffers"),
        (jobs(ONE | {"max_lag": 3}), "does not model maximum lags"),
        (jobs(ONE, deadline=3), "does not model hard deadlines"),
        ({"workers": [{"shifts": DAYS}]}, "can have no calendars"),
    ],
)
def test_a_fault_is_named(fields, message):
    with pytest.raises(shopgym.InputError, match=message):
        instance("general", **{"machines": [{}]} | jobs(ONE) | fields)


def test_an_option_that_fits_no_shift_is_never_taken():
    drawn = instance(
        "general", machines=[{"shifts": DAYS}, {}], resumable=False, **jobs({"options": [[0, 9], [1, 50]]})
    )
    assert shopgym.solve(drawn, evaluations=50).best().objectives == {"makespan": 50}


def test_everything_can_have_a_name():
    operation = {"name": "weld", "options": [[0, 1, 0]]}
    names = {"worker_names": ["Ada"], "family_names": ["red"]}
    drawn = instance("general", machines=[{"name": "saw"}], workers=1, **names, **jobs(operation, name="frame"))
    assert shopgym.load(drawn.to_dict()).names == drawn.names
    (row,) = shopgym.solve(drawn, "rule:fifo").best().rows()
    assert [row[f"{kind}_name"] for kind in ("job", "operation", "machine", "worker")] == [
        "frame",
        "weld",
        "saw",
        "Ada",
    ]


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_saved_schedule_in_which_only_some_rows_have_a_worker_is_a_start(tmp_path, name):
    drawn = shopgym.load(example("general-small")[0].to_dict() | {"worker_names": ["Ada", "Bo"]})
    best = shopgym.solve(drawn, evaluations=5000)
    assert {"worker" in row for row in best.best().rows()} == {True, False}
    best.save(tmp_path / name)
    again = shopgym.solve(drawn, "anneal", evaluations=1, start=tmp_path / name)
    assert again.best().objectives == best.best().objectives == {"makespan": 37}


FJSP = "2 2\n2 1 1 3 1 2 4\n1 2 1 5 2 6\n"
CHAINS = [[{"options": [[0, 3]]}, {"options": [[1, 4]]}], [{"options": [[0, 5], [1, 6]]}]]


def read(tmp_path, text, *arguments):
    (tmp_path / "shop.txt").write_text(text)
    fields = shopgym.load(tmp_path / "shop.txt", *arguments).to_dict()
    return fields, [job["operations"] for job in fields["jobs"]]


@pytest.mark.parametrize(("size", "families"), [(2, [0, 0, 1]), (3, [0, 1, 2])])
def test_setups_are_over_the_jobs_or_the_operations(tmp_path, size, families):
    rows = [list(range(first, first + size)) for first in range(2 * size)]
    fields, routes = read(tmp_path, FJSP + "".join(" ".join(map(str, row)) + "\n" for row in rows))
    assert [machine["setups"] for machine in fields["machines"]] == [rows[:size], rows[size:]]
    assert [each.pop("family", 0) for route in routes for each in route] == families
    assert routes == CHAINS


def test_a_connected_set_of_operations_is_a_job(tmp_path):
    routes = read(tmp_path, "# made up\n4 2 2\n0 3\n2 3\n1 0 1\n1 1 2\n1 0 3\n2 0 4 1 5\n")[1]
    first = [{"options": [[0, 1]]}, {"options": [[0, 3]], "after": []}, {"options": [[0, 4], [1, 5]], "after": [0, 1]}]
    assert routes == [first, [{"options": [[1, 2]]}]]


def test_each_machine_has_its_workers_and_their_times(tmp_path):
    fields, routes = read(tmp_path, "1 2 3\n1 2 1 2 1 7 3 8 2 1 2 9\n")
    assert (fields["workers"], routes) == (3, [[{"options": [[0, 7, 0], [0, 8, 2], [1, 9, 1]]}]])


def test_a_job_shop_stays_one_unless_it_is_asked_for_as_general(tmp_path):
    assert read(tmp_path, FJSP)[0]["problem"] == "jobshop"
    fields, routes = read(tmp_path, FJSP, "general")
    assert (fields["problem"], routes) == ("general", CHAINS)
    with pytest.raises(shopgym.InputError, match="has 2 factories, and a general shop has one"):
        shopgym.load(shopgym.generate("jobshop", "tiny"), "general")
    with pytest.raises(shopgym.InputError, match="job 1, operation 0 has a time of 0"):
        read(tmp_path, FJSP.replace("6", "0"), "general")
    with pytest.warns(UserWarning, match="no cost for earliness"):
        shopgym.load(shopgym.generate("jobshop", "tiny", factories=1), "general")


@pytest.mark.parametrize(
    ("parameter", "part"),
    [
        *zip(*[("setups", "assembly", "transport", "workers", "power")] * 2, strict=True),
        ("shifts", "calendars"),
        ("due_dates", "due dates"),
    ],
)
def test_a_strength_of_0_leaves_that_part_out(parameter, part):
    whole, without = shopgym.generate("general"), shopgym.generate("general", **{parameter: 0})
    assert len(whole.parts()) == 7
    assert set(whole.parts()) - set(without.parts()) == {part}


@needs_data
def test_every_public_file_with_a_value_is_known_by_its_content():
    with (DATA / "general" / "best_known.csv").open() as file:
        for row in csv.DictReader(file):
            assert best_known(shopgym.load(DATA / row["file"])) == {"makespan": int(row["best_known"])}, row["name"]
