import numpy as np
import pytest

import shopgym
from support import DATA, bounds, example, needs_data

FJSP = "2 3 1.5\n2 2 1 5 3 4 1 2 0\n1 1 3 7\n"
FJSP0 = "2 3\n2 2 0 5 2 4 1 1 0\n1 1 2 7\n"
JSP = "# a comment\n2 2\n1 5 0 4\n0 3 1 7\n"


@pytest.fixture
def read(tmp_path):
    def call(text, **options):
        (tmp_path / "shop").write_text(text)
        return shopgym.load(tmp_path / "shop", **options)

    return call


def options(instance):
    return [instance.options(operation) for operation in range(instance.operations)]


@pytest.mark.parametrize("text", [FJSP, FJSP0, FJSP.replace(" 1.5", ""), FJSP.replace("1 2 0", "\n1 2 0")])
def test_flexible_layouts_are_told_apart_without_a_flag(read, text):
    instance = read(text)
    assert (instance.problem, instance.first_operation.tolist()) == ("jobshop", [0, 2, 3])
    assert options(instance) == [[(0, 5), (2, 4)], [(1, 0)], [(2, 7)]]


def test_a_job_shop_is_not_taken_for_a_flow_shop_but_a_flow_shop_can_be_a_job_shop(read):
    assert options(read(JSP)) == [[(1, 5)], [(0, 4)], [(0, 3)], [(1, 7)]]
    flow = JSP.replace("1 5 0 4", "0 4 1 5")
    assert (read(flow).problem, read(flow, problem="jobshop").problem) == ("nowait", "jobshop")


def test_a_file_that_uses_neither_the_first_machine_nor_the_last_asks_for_its_format(read):
    text = "1 3\n2 1 1 5 1 2 4\n"
    with pytest.raises(shopgym.InputError, match="fits the layouts fjsp and fjsp0; choose one with --format"):
        read(text)
    assert [options(read(text, format=name))[0] for name in ("fjsp", "fjsp0")] == [[(0, 5)], [(1, 5)]]


def test_factories_repeat_the_shop(read):
    twice = read(FJSP, factories=2)
    assert twice.factory_of_machine.tolist() == [0, 0, 0, 1, 1, 1]
    assert sorted(options(twice)[0]) == [(0, 5), (2, 4), (3, 5), (5, 4)]
    assert shopgym.load(twice.to_dict()) == twice
    with pytest.raises(shopgym.InputError, match="only a single shop can be repeated"):
        shopgym.load(twice, factories=3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FJSP.replace("3 7", "4 7"), "line 3: job 1, operation 0: there is no machine 4; they are numbered 1 to 3"),
        (FJSP.replace("3 7", "0 7"), "line 3: job 1, operation 0: there is no machine 0"),
        (FJSP[:-3], "line 3: the file ends before a time for job 1, operation 0"),
        (FJSP.replace("1 1 3 7\n", ""), "line 2: the file ends before the number of operations of job 1"),
        (FJSP.replace("1 2 0", "1 2 -1"), "line 2: a time for job 0, operation 1 must not be negative"),
        (FJSP.replace("1 2 0", "1 2 0 9"), "line 2: job 0 has 10 values, expected 9"),
        (FJSP.replace("1 5 3 4", "1 5 1 4"), r"jobs\[0\].operations\[0\].options\[1\]: machine 0 is listed twice"),
        (JSP.replace("1 7", "2 7"), "line 4: job 1, operation 1: there is no machine 2"),
    ],
)
def test_a_broken_file_is_refused_at_its_line(read, text, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"operations": [{"options": [[0, 1]]}, {"options": [[2, 1]]}]}, r"jobs\[1\]: job 1 fits no factory"),
        (
            {"operations": [{"options": [[4, 1]]}]},
            r"jobs\[1\].operations\[0\].options\[0\]\[0\]: there is no machine 4",
        ),
        ({"operations": [{"options": []}]}, r"jobs\[1\].operations\[0\].options: is empty"),
        ({"operations": []}, r"jobs\[1\].operations: is empty"),
        ({"due": [9, 5]}, "the window of job 1 closes at 5, before it opens at 9"),
        ({"due": "soon"}, r"jobs\[1\].due: expected a number"),
        ({"release": -1}, r"jobs\[1\].release: must not be negative"),
        ({"deadline": 9}, r"jobs\[1\]: unknown field 'deadline'"),
    ],
)
def test_a_bad_job_is_named(change, message):
    document = example("jobshop-small")[0].to_dict()
    document["jobs"][1] |= change
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(document)


@pytest.mark.parametrize(("jobs", "stages"), [(50, 5), (100, 10), (150, 5), (200, 10)])
def test_steelmaking_follows_the_paper_and_its_windows_bind(jobs, stages):
    instance = shopgym.generate("jobshop", jobs=jobs, stages=stages)
    assert (instance.option_time.min(), instance.option_time.max()) == (30, 40)
    assert set(instance.transfer.reshape(jobs, stages)[:, :-1].ravel()) == set(range(10, 16))
    assert (instance.due.mean(axis=1) == 1440).all()
    assert instance.due.min() >= 720
    quickest = shopgym.solve(instance, "rule:mwkr", objectives="makespan").best()
    assert shopgym.check(instance, quickest.schedule)["earliness_tardiness"] > 0
    assert 720 < quickest.objectives["makespan"] < 2160


def test_general_shops_have_the_flexibility_asked_for():
    for flexibility in (1, 3, 10):
        instance = shopgym.generate(
            "jobshop", design="general", jobs=50, stages=10, factories=1, flexibility=flexibility
        )
        assert np.diff(instance.first_option).mean() == pytest.approx(flexibility, rel=0.1)


@pytest.mark.slow
@needs_data
def test_every_public_file_is_read_and_no_rule_beats_its_lower_bound():
    for row in bounds("jobshop").values():
        result = shopgym.solve(DATA / row["file"], "rule:shortlist", objectives="makespan")
        assert result.problem == "jobshop"
        assert float(row["lower"]) <= result.best().objectives["makespan"] < 1.5 * float(row["best_known"])


@needs_data
@pytest.mark.parametrize(
    ("variant", "plain"),
    [
        ("fjsp/variants/zero_based_mk01.txt", "fjsp/brandimarte/mk01.txt"),
        ("fjsp/variants/zero_based_k1.txt", "fjsp/kacem/kacem1.txt"),
        ("fjsp/variants/Mk02.fjs", "fjsp/brandimarte/mk02.txt"),
        ("jsp/variants/ft06", "jsp/ft06.txt"),
    ],
)
def test_variants_equal_their_plain_files(variant, plain):
    assert shopgym.load(DATA / variant).fields() == shopgym.load(DATA / plain).fields()


@pytest.mark.parametrize(("machines", "zones", "sizes"), [(15, 2, [7, 8]), (6, 3, [2, 2, 2]), (4, 4, [1, 1, 1, 1])])
def test_every_job_passes_the_zones_in_turn(machines, zones, sizes):
    shape = {"design": "general", "jobs": 30, "stages": machines, "factories": 1, "flexibility": 1}
    routes = shopgym.generate("jobshop", zones=zones, **shape).option_machine.reshape(30, machines)
    zone_of = np.arange(zones).repeat(sizes)
    assert (zone_of[routes] == zone_of).all()
    assert zones == machines or len(np.unique(routes, axis=0)) > 4
