"""The layouts in which public instances come, files of several, and the sets that `compare` takes."""

import json
import shutil
import warnings
from pathlib import Path

import pytest

import shopgym
from shopgym.problems.loading.sets import load_all
from shopgym.problems.published import best_known
from support import DATA, bounds, needs_data

LAYOUTS = Path(__file__).with_name("layouts")
ALPHA = [[(0, 4), (1, 7), (2, 2)], [(2, 5), (0, 3), (1, 8)], [(1, 6), (2, 9), (0, 4)]]
BETA = [[(0, 2), (1, 6), (2, 5)], [(2, 7), (0, 4), (1, 3)], [(1, 8), (2, 2), (0, 9)]]
GAMMA = [[5, 8, 3], [7, 2, 6], [4, 9, 5], [6, 3, 8]]
DELTA = [[3, 3, 9], [8, 5, 2], [2, 7, 7], [9, 4, 4]]


def content(instance):
    if instance.problem == "nowait":
        return instance.times.tolist()
    return [[tuple(*step["options"]) for step in job["operations"]] for job in instance.to_dict()["jobs"]]


@pytest.fixture
def read(tmp_path):
    def load(text, name="shop.txt", **options):
        (tmp_path / name).write_text(text)
        return shopgym.load(tmp_path / name, **options)

    return load


@pytest.mark.parametrize(
    ("name", "expected", "makespans"),
    [
        *((name, [ALPHA], [21]) for name in ("jsp_times_machines.txt", "jsp_two_matrices.txt", "operations.csv")),
        *((name, [ALPHA], [21]) for name in ("jobshoplib.json", "schedulinglab.json")),
        *((name, [ALPHA, BETA], [21, 20]) for name in ("jsp_times_machines_two.txt", "orlib_jobshop.txt")),
        *((name, [GAMMA, DELTA], [36, 32]) for name in ("taillard_flowshop_two.txt", "orlib_flowshop.txt")),
        ("flowshop_matrix.txt", [GAMMA], [36]),
        ("flowshop_matrix_distributed.txt", [GAMMA], [24]),
    ],
)
def test_a_layout_gives_its_instances(name, expected, makespans):
    instances = load_all(LAYOUTS / name)
    assert list(map(content, instances)) == expected
    results = [shopgym.solve(each, "exact", evaluations=1, objectives="makespan") for each in instances]
    assert [(each.status, each.best().objectives["makespan"]) for each in results] == [
        ("optimal", n) for n in makespans
    ]


def test_a_lone_due_date_is_a_window_from_0_and_the_names_reach_the_rows():
    best = shopgym.solve(
        LAYOUTS / "names_and_due.json", "exact", evaluations=1, objectives="earliness_tardiness"
    ).best()
    assert best.objectives == {"earliness_tardiness": 1}
    assert {row["job_name"]: (row["start"], row["end"]) for row in best.rows()}["order-B"] == (0, 3)


def test_one_of_several_is_picked_by_name_or_number(command):
    path = LAYOUTS / "orlib_jobshop.txt"
    assert [content(shopgym.load(path, pick=pick)) for pick in ("beta", "BETA", 2, "2")] == [BETA] * 4
    status, _, [error] = command("solve", path)
    assert status == 2
    assert error.endswith("holds 2 instances; choose with --pick from: 1 alpha, 2 beta")
    read, solved, *_ = command("solve", path, "--pick", "alpha", "--solver", "rule:spt")[1].splitlines()
    assert "alpha: read as jsp, a jobshop instance with jobs 3" in read
    assert solved.startswith("alpha: ")
    for pick in (0, 3, "gamma", True, 1.5):
        with pytest.raises(shopgym.InputError, match="pick"):
            shopgym.load(path, pick=pick)


def test_a_fault_in_one_instance_names_its_line_and_spares_the_others(read):
    text = (LAYOUTS / "orlib_jobshop.txt").read_text().replace("2 7 0 4", "2 x 0 4")
    assert content(read(text, pick=1)) == ALPHA
    with pytest.raises(shopgym.InputError, match=r"beta: .*line 21: .*'x'"):
        read(text, pick=2)


def test_another_tools_json_may_hold_several_and_have_a_choice_of_machines(read):
    one = json.loads((LAYOUTS / "jobshoplib.json").read_text()) | {"release_dates_matrix": [[0] * 3] * 3}
    other = {"duration_matrix": [[3]], "machines_matrix": [[[0, 2]]]}
    assert content(read(json.dumps({"a": one, "b": other}), pick="alpha")) == ALPHA
    assert read(json.dumps([one, other]), pick=2).options(0) == [(0, 3), (2, 3)]
    with pytest.raises(shopgym.InputError, match="has the field 'deadlines_matrix'"):
        shopgym.load(one | {"deadlines_matrix": [[None, 9, None]]})


FLEXIBLE = "2 2 1.5\n2 2 1 4 2 6 1 2 3\n2 1 1 5 2 1 2 2 4\n"
OPEN_SHOP = "number of jobs, number of machines\n2 2 1 2 9 8\nprocessing times :\n3 4\n5 6\nmachines :\n1 2\n2 1\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 1\n0 5\n0 6\nSSD\nM0\n0 3\n4 0\n", "has setup times"),
        (FLEXIBLE + "1\n0 1\n", "has precedence between the operations of different jobs"),
        (OPEN_SHOP, "is an open shop"),
    ],
)
def test_what_is_not_modelled_is_told_just_that(read, text, message):
    with pytest.raises(shopgym.InputError, match=f"shop.txt: {message}") as raised:
        read(text)
    assert "layout" not in str(raised.value).partition("shop.txt")[2]


@pytest.mark.parametrize(
    ("text", "part", "fault", "message"),
    [
        ((LAYOUTS / "fjsp_setups.fjs").read_text(), "setups", lambda text: f"{text.rstrip()}x", "must be a number"),
        (
            "3 2 2\n0 2\n1 2\n1 0 5\n2 0 3 1 4\n1 1 6\n",
            "assembly",
            lambda text: text.replace("1 2\n", "2 0\n"),
            "cycle",
        ),
    ],
)
def test_what_only_the_general_shop_models_is_read_as_that(read, text, part, fault, message):
    assert part in read(text).parts()
    with pytest.raises(shopgym.InputError, match="the job shop does not model; the problem general does"):
        read(text, problem="jobshop")
    with pytest.raises(shopgym.InputError, match=message):
        read(fault(text))


@pytest.mark.parametrize("text", ["Dear all,\nthe meeting is at nine.\n", "7 7 7\n1 2\n", '{"colour": 1}'])
def test_a_file_of_no_layout_is_told_those_that_we_read(read, text):
    with pytest.raises(shopgym.InputError, match=r"fits no layout that shopgym reads.*jobshoplib"):
        read(text)


def test_a_file_that_fits_two_is_not_guessed(read):
    with pytest.raises(shopgym.InputError, match="fits the layouts matrix and matrix-by-machine; choose one"):
        read("2 2\n5 8\n7 3\n")
    assert content(read("2 2\n5 8\n7 3\n", format="matrix-by-machine")) == [[5, 7], [8, 3]]
    assert content(read("3 2\n5 8 1\n7 3 2\n")) == [[5, 7], [8, 3], [1, 2]]


def test_a_file_that_an_earlier_release_read_is_read_alike_with_a_warning_if_it_fits_a_matrix_too(read):
    with pytest.warns(UserWarning, match="is read as hybrid-by-job, but also fits matrix-distributed"):
        assert read("3 1\n2\n5\n6\n7\n").problem == "tariff"


def test_taillards_job_shops_are_built_in_with_their_best_known_makespans(command):
    first, last = shopgym.load("ta01"), shopgym.load("ta80")
    assert (first.options(0), last.jobs, last.machines) == ([(6, 94)], 100, 20)
    result = shopgym.solve("ta01", "rule:spt", objectives="makespan")
    assert result.gaps == {"makespan": 100 * (result.best().objectives["makespan"] / 1231 - 1)}
    output = command("solve", "ta01", "--solver", "rule:spt", "--objectives", "makespan", "--out", "result.json")[1]
    assert f"the best-known makespan is 1231, so the gap is {result.gaps['makespan']:.2f}%" in output
    assert shopgym.load_result("result.json").gaps == result.gaps
    assert shopgym.solve("ta01", "rule:spt", objectives="workload").gaps == {}


def test_an_instance_is_known_by_its_content_alone():
    fields = shopgym.load("ta02").to_dict() | {"name": "mine"}
    fields["jobs"].reverse()
    for operation in (operation for job in fields["jobs"] for operation in job["operations"]):
        operation["options"][0][0] = (operation["options"][0][0] + 4) % 15
    assert best_known(shopgym.load(fields)) == {"makespan": 1244}
    assert best_known(shopgym.load(fields, factories=2)) == {}
    fields["jobs"][0]["operations"].reverse()
    assert best_known(shopgym.load(fields | {"name": "ta02"})) == {}
    assert best_known(shopgym.load("ta001")) == {"makespan": 1486}
    assert best_known(shopgym.load("ta001", factories=2)) == {}


@pytest.mark.slow
@needs_data
@pytest.mark.parametrize("problem", ["nowait", "jobshop", "tariff"])
def test_every_public_file_has_its_value_and_no_warning(problem):
    for name, row in bounds(problem).items():
        with warnings.catch_warnings(action="error"):
            instance = shopgym.load(DATA / row["file"], problem)
        assert best_known(instance) == {"makespan": int(row["best_known"])}, name
        if name.endswith("_jsp"):
            assert instance.fields() == shopgym.load(name.removesuffix("_jsp")).fields()


@pytest.mark.parametrize(("name", "where"), [("mk01", "Brandimarte.*ScheduleOpt"), ("ft06", "OR-Library")])
def test_a_public_instance_that_is_not_built_in_is_told_where_it_is(name, where):
    with pytest.raises(shopgym.InputError, match=f"{name} is not built in.*{where}"):
        shopgym.load(name)


def test_compare_takes_ranges_folders_and_generated_sets_and_gives_the_gaps_unasked(command, tmp_path):
    (tmp_path / "shops").mkdir()
    (tmp_path / "shops" / "README.md").write_text("Ours.")
    for name in ("orlib_jobshop.txt", "operations.csv"):
        shutil.copy(LAYOUTS / name, tmp_path / "shops")
    sets = ["ta09..ta10", "shops", "jobshop:tiny:4..5"]
    comparison = shopgym.compare(sets, "rule:spt", objectives="makespan", seeds=1, jobs=0)
    names = ["ta09", "ta10", "operations", "alpha", "beta", "jobshop-tiny-4", "jobshop-tiny-5"]
    assert comparison.runs["instance"].tolist() == names
    assert comparison.runs["gap_makespan"].notna().tolist() == [True] * 2 + [False] * 5
    own = shopgym.compare("ta09", "rule:spt", objectives="makespan", seeds=1, jobs=0, best_known={"ta09": 1000})
    assert own.scales["ta09"]["best_known"] == {"makespan": 1000}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("ta10..ta01", "must rise"),
        ("ta80..ta81", "ta81: no such file"),
        ("jobshop:huge:1", "unknown size"),
        (".", "no instance files"),
    ],
)
def test_a_bad_set_is_refused(command, source, message):
    status, _, [error] = command("compare", source, "--solvers", "rule:spt", "--out", "../out")
    assert status == 2
    assert message in error


def test_a_damaged_benchmark_is_not_taken_for_a_table(read):
    text = (LAYOUTS / "jsp_times_machines.txt").read_text().replace("5 3 8", "5 3")
    with pytest.raises(shopgym.InputError, match=r"line 5: job 1 has 2 values, expected 3 \(read as the taillard-jsp"):
        read(text)
