"""Tables that make a general shop: setups, precedences, transport, calendars and workers."""

import datetime

import openpyxl
import pytest
from hypothesis import Phase, given, settings

import shopgym
from strategies import general

pytestmark = pytest.mark.filterwarnings("error")
HEADER = ["job", "step", "machine", "time"]
ROWS = [["A", 1, "saw", 4], ["A", 2, "mill", 3], ["B", 1, "saw", 2]]
WEEK = {"origin": "2031-03-12 06:00", "time_unit": "h"}  # a Wednesday


def with_column(name, *cells, rows=ROWS):
    return [[*HEADER, name], *([*row, cell] for row, cell in zip(rows, cells, strict=True))]


@settings(max_examples=settings().max_examples, phases=[Phase.generate])
@given(general())
def test_any_general_shop_survives_a_workbook(tmp_path, shop):
    shop.save(tmp_path / "shop.xlsx")
    assert openpyxl.load_workbook(tmp_path / "shop.xlsx").sheetnames[0] == "operations"
    assert shopgym.load(tmp_path / "shop.xlsx") == shop


def test_so_does_one_with_an_origin_and_names_that_hold_the_marks_of_a_list(tmp_path):
    fields = shopgym.generate("general", "tiny", 1, assembly=0.9).to_dict()
    fields |= {"worker_names": ["Ada, Bo", "-"], "family_names": ["(start)", "any", "10"]}
    for job, name in zip(fields["jobs"], ["a,b", "1", "x/2", "none"], strict=True):
        job["name"], job["operations"][0]["name"] = name, "20"
    shop = shopgym.load(fields, **WEEK)
    shop.save(tmp_path / "shop.xlsx")
    assert shopgym.load(tmp_path / "shop.xlsx") == shop


def test_the_template_explains_each_of_its_columns_and_takes_a_planners_own_rows(command):
    assert command("generate", "general", "--out", "template.xlsx")[::2] == (0, [])
    book = openpyxl.load_workbook("template.xlsx")
    explained = {(sheet, name) for sheet, names, _ in book["read me"].values for name in (names or "").split(", ")}
    for sheet in book:
        if sheet.title not in ("read me", "settings"):
            assert {(sheet.title, cell.value) for cell in sheet[1]} - explained <= {("jobs", "job")}
            sheet.delete_rows(2, sheet.max_row)
    book["operations"].append(["gear", 10, "cut", "saw", "1:30", "Ada"])
    book["jobs"].append(["gear", None, datetime.datetime(2031, 3, 12, 16)])
    book["shifts"].append([None, "Mon-Fri", datetime.time(8), datetime.time(16)])
    for row in book["settings"].iter_rows():
        row[1].value = WEEK.get(row[0].value, row[1].value)
    book.save("template.xlsx")
    [row] = shopgym.solve("template.xlsx", "rule:edd").best().rows()
    assert (row["worker_name"], row["start_date"], row["end_date"]) == ("Ada", "2031-03-12 08:00", "2031-03-12 09:30")


@pytest.mark.parametrize(
    ("sheets", "setups", "firsts"),
    [
        (
            {"Setups": [[None, "blue", "red"], ["red", 7, "-"], ["blue", 0, 4], ["start", 1, 2]]},
            [[0, 7], [4, 0]],
            [2, 1],
        ),
        (
            {"Changeovers": [["from", "to", "time"], ["red", "blue", 7], [None, "blue", 5], ["*", "red", 4]]},
            [[0, 7], [4, 0]],
            [0, 0],
        ),
        (
            {"Changeovers": [["machine", "from", "to", "time"], ["saw", "red", "blue", 9], [None, "red", "blue", 7]]},
            [[0, 9], [0, 0]],
            [0, 0],
        ),
    ],
)
def test_changeovers_come_from_a_matrix_or_a_list(read, sheets, setups, firsts):
    shop = read({"Ops": with_column("family", "red", None, "blue")} | sheets)
    assert (shop.family.tolist(), shop.names["family"]) == ([0, 0, 1], ("red", "blue"))
    assert (shop.setups[0].tolist(), shop.first_setups[0].tolist()) == (setups, firsts)


def test_a_setup_beside_a_family_may_be_either_kind(read):
    content = "job,machine,time,family,setup\nA,saw,1,red,5\nB,saw,1,red,5\nC,saw,1,blue,2\n"
    with pytest.warns(UserWarning, match="--column setup=setup.*--column changeover=setup"):
        read(content)
    shops = [read(content, column={kind: "setup"}) for kind in ("setup", "changeover")]
    assert [shopgym.solve(each, evaluations=200).best().objectives["makespan"] for each in shops] == [15, 10]


def test_families_alone_leave_it_a_job_shop_and_without_them_each_job_is_one(read):
    assert read({"Ops": with_column("family", "red", "red", "blue")}).problem == "jobshop"
    shop = read({"Ops": [HEADER, *ROWS], "Setup times": [[None, "A", "B"], ["A", 0, 3], ["B", 1, 0]]})
    assert (shop.family.tolist(), shop.setups[1].tolist()) == ([0, 0, 1], [[0, 3], [1, 0]])


THREE = [["A", 10, "saw", 4], ["A", 20, "mill", 3], ["A", 30, "saw", 1], ["B", 10, "saw", 2]]


@pytest.mark.parametrize(
    ("name", "cells", "after"),
    [
        ("predecessors", [None, None, "10, 20", "-"], [[], [], [0, 1], []]),
        ("after", ["-", "-", "B", None], [[], [0], [1, 3], []]),
        ("after", [None, None, None, "A"], [[], [0], [1], [2]]),
        ("after", [None, None, None, "A/20"], [[], [0], [1], [1]]),
        ("after", [None, "(none)", 10, "A"], [[], [], [0], [1, 2]]),
        ("successor", [30, 30, None, "A"], [[3], [3], [0, 1], []]),
    ],
)
def test_precedences_name_steps_or_jobs(read, name, cells, after):
    shop = read({"Ops": with_column(name, *cells, rows=THREE)})
    assert list(map(shop.after, range(4))) == after


def test_a_job_may_wait_for_another_on_the_sheet_of_jobs(read):
    shop = read({"Ops": [HEADER, *ROWS], "Jobs": [["job", "predecessor"], ["A", "B"], ["B", None]]})
    assert list(map(shop.after, range(3))) == [[2], [0], []]


def test_workers_may_be_listed_and_like_machines_share_their_kinds_travel_times(read):
    shop = read(
        {
            "Ops": with_column("operator", "Ada, Bo", "Bo", None),
            "Workers": [["worker"], ["Bo"], ["Ada"]],
            "Work centers": [["work center", "qty"], ["mill", 1], ["saw", 2]],
            "Travel": [["from", "to", "minutes"], ["saw", "mill", 5]],
        }
    )
    assert shop.options(0) == [(1, 4, 1), (2, 4, 1), (1, 4, 0), (2, 4, 0)]
    assert (shop.options(2), shop.transport.tolist()) == ([(1, 2, -1), (2, 2, -1)], [[0, 5, 5], [5, 0, 0], [5, 0, 0]])


@pytest.mark.parametrize(
    ("rows", "period", "stretches"),
    [
        ([["from", "to"], ["08:00", "16:30"]], 24, [[2, 10.5]]),
        ([["start", "end"], [22, 6]], 24, [[16, 24]]),
        ([["from", "to"], ["05:00", "07:00"]], 24, [[23, 24], [0, 1]]),
        ([["days", "from", "to"], ["Sat - Mon", "6:00", "14:00"]], 168, [[72, 80], [96, 104], [120, 128]]),
        ([["days", "from", "to"], ["Tue, Wed", "0:00", "24:00"]], 168, [[138, 162], [162, 168], [0, 18]]),
        ([["from", "to", "period"], [8, 2, 10]], 10, [[8, 10], [0, 2]]),
    ],
)
def test_shifts_by_the_clock_are_counted_from_the_origin(read, rows, period, stretches):
    shop = read({"Ops": [HEADER, *ROWS], "Shifts": rows}, **WEEK)
    assert shop.to_dict()["machines"][1]["shifts"] == {"period": period, "open": stretches}


def test_a_break_closes_one_machine_or_all_and_one_that_is_over_is_dropped(read):
    rows = [
        [None, datetime.date(2031, 3, 13), None],
        ["mill", "2031-03-12 04:00", "2031-03-12 09:00"],
        [None, "2031-01-01", None],
    ]
    shop = read({"Ops": [HEADER, *ROWS], "Holidays": [["machine", "from", "to"], *rows]}, **WEEK)
    assert [shop.breaks_of(each).tolist() for each in range(2)] == [[[18, 42]], [[18, 42], [0, 3]]]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Ops": with_column("after", None, None, "C")}, "row 4, column E: after: 'C' is no other step"),
        ({"Ops": with_column("after", "B", None, "A")}, "cycle: job A, operation 0 -> job A, operation 1 -> job B"),
        ({"Ops": with_column("parent", None, None, "A")}, "--column after=parent.*--column before=parent"),
        (
            {"Ops": with_column("after", 2, None, None, rows=[[1, 1, "saw", 1], [1, 2, "saw", 1], [2, 1, "saw", 1]])},
            r"could be a step of this job, or another job; write 1/2 for the step, or 2/\* for the job",
        ),
        (
            {"Ops": with_column("setup", 1, 1, 1, rows=[*ROWS[:2], ["B", 1, "saw", 0]])},
            "row 4, column D: time: .* more than 0",
        ),
        (
            {"Ops": with_column("worker", "Ada", "Bo", None), "Workers": [["worker"], ["Ada"]]},
            "row 3, .*unknown worker 'Bo'",
        ),
        ({"Shifts": [["machine", "from", "to"], ["sow", 6, 14]]}, "'Shifts', row 2, column A: unknown machine 'sow'"),
        ({"Shifts": [["days", "from", "to"], ["Mon-Fry", 6, 14]]}, "column A: days: expected days such as"),
        ({"Shifts": [["from", "to"], [6.3, 14]]}, "column A: from: expected a time of day"),
        ({"Shifts": [["operator", "from", "to"], ["Ada", 6, 14]]}, "has calendars for workers, which the general"),
        ({"Calendar": [["date", "from", "to"], ["2031-03-13", 6, 14]]}, "shifts repeat, and so have no dates"),
        ({"Breaks": [["from", "to"], ["12:00", "12:30"]]}, "write a daily break as a gap between two shifts"),
        ({"Breaks": [["from", "to"], ["2031-03-13", "2031-03-13"]]}, "for one whole day, leave this empty"),
        ({"Travel": [["from", "to", "time"], ["saw", "mill", 1], ["saw", "mill", 2]]}, "row 3: .* given twice"),
        ({"Machines": [["machine", "count"], ["saw", 1.5], ["mill", 1]]}, "row 2, column B: count: expected a whole"),
        ({"Ops": with_column("due", 5, None, 1), "Jobs": [["job", "due"], ["A", 6], ["B", 1]]}, "6 differs from the 5"),
    ],
)
def test_a_fault_is_named_with_its_place(read, sheets, message):
    with pytest.raises(shopgym.InputError, match=message):
        read({"Ops": [HEADER, *ROWS]} | sheets, **WEEK)
