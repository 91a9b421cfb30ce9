"""A plant's table with a row for each operation."""

import datetime
import logging
import warnings

import pytest

import shopgym

HEADER = ["job", "step", "machine", "time"]
ROWS = [["A", 1, "saw", 4.5], ["A", 2, "mill", 7], ["A", 2, "saw", 9], ["B", 1, "mill", 1200]]
SHOP = {
    "factory_of_machine": [0, 0],
    "machine_names": ["saw", "mill"],
    "jobs": [
        {"name": "A", "operations": [{"options": [[0, 4.5]]}, {"options": [[1, 7], [0, 9]]}]},
        {"name": "B", "operations": [{"options": [[1, 1200]]}]},
    ],
}


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "content",
    [
        *(text([HEADER, *ROWS], separator) for separator in (",", ";", "\t", "|", " , ", "   ")),
        "Plant 3, week 12\n\nOrder;Operation;Work Center;Duration (min)\n;;;\n"
        "A;10;saw;4,5\nA;20;mill;7\n\nA;20;saw;9\nB;10;mill;1.200\n",
        'TIME,Machine ID,JobName,Seq\n7,mill,A,10\n9,saw,A,10\n4.5,saw,A,9\n"1,200",mill,B,1\n',
        "job,order,machine,time\nA,Op 10,mill,7\nA,Op 10,saw,9\nA,Op 2,saw,4.5\nB,Op 1,mill,1 200\n",
        text([HEADER, *ROWS, ROWS[1]]),
        text([HEADER, ["", "-", "", "-"], *ROWS]),
        text([HEADER, ["-", "-", "id", "[min]"], *ROWS]),
        text([HEADER, ["", "", "", "min"], *ROWS[:2], HEADER, *ROWS[2:], ["Total", "", "", 1220.5]]),
        text([[*HEADER, "setup", "colour"], *([*row, 0, "red"] for row in ROWS)]),
        {"Ops": [HEADER, *ROWS]},
        {"Notes": [["Read me"]], "Ops": [[], [None, "Routing"], [], *([None, *row] for row in [HEADER, *ROWS])]},
        {"Ops": [HEADER, [" A\xa0", "1", "saw ", "4,5"], ["A", " 2", "mill", "7"], *ROWS[2:]]},
    ],
)
def test_it_is_read_as_people_save_it(read, content):
    assert read(content).fields() == SHOP


def test_named_steps_run_in_the_order_of_the_rows_and_keep_their_names(read):
    shop = read("job,operation,machine,time\nA,cut,saw,4.5\nA,bore,mill,7\nA,bore,saw,9\nB,bore,mill,1200\n")
    assert (shop.names["operation"], shop.option_time.tolist()) == (("cut", "bore", "bore"), [4.5, 7, 9, 1200])
    assert read("job,step,task,machine,time\nA,20,bore,mill,7\nA,10,cut,saw,4\n").names["operation"] == ("cut", "bore")


@pytest.mark.parametrize(
    ("steps", "times"),
    [(["1.25", "1.5"], [1, 2]), (["1.9", "1.10"], [1, 2]), (["1.2.1", "1.1.10"], [2, 1]), (["10,5", "10"], [2, 1])],
)
@pytest.mark.filterwarnings("error")
def test_dotted_steps_are_decimals_or_an_outline_as_their_rows_show(read, steps, times):
    assert (
        read(text([HEADER, ["A", steps[0], "saw", 1], ["A", steps[1], "mill", 2]], ";")).option_time.tolist() == times
    )


@pytest.mark.parametrize(
    ("content", "problem", "message"),
    [
        ("job,machine,time,Setup time\nA,saw,4,2\n", "jobshop", "column D: has setup times, which the job shop does"),
        ("job,machine,time,predecessors\nA,saw,4,\nB,saw,4,A\n", "dynamic", "row 3, column D: has precedence"),
        ("job,machine,time,setup\nA,saw,4,2\n", "tariff", "which the tariff problem does not model.*ignore=setup"),
        ({"Ops": [HEADER, *ROWS], "Shifts": [["from", "to"], [6, 14]]}, "jobshop", "has shifts.*ignore=Shifts"),
    ],
)
def test_a_problem_that_is_asked_for_refuses_what_it_does_not_model(read, content, problem, message):
    assert read(content, time_unit="h").problem == "general"
    with pytest.raises(shopgym.InputError, match=message):
        read(content, problem=problem)


def test_a_merged_cell_stands_in_all_its_rows_and_a_hidden_sheet_is_passed_over(read):
    def change(book):
        book["Ops"].merge_cells("A2:A4")
        book["Old"].sheet_state = "hidden"

    assert read({"Ops": [HEADER, *ROWS], "Old": [HEADER, *ROWS[:1]]}, change).fields() == SHOP


def test_each_sheet_is_an_instance(read):
    sheets = {"week 1": [HEADER, *ROWS[:1]], "week 2": [HEADER, *ROWS]}
    assert read(sheets, pick="week 2").fields() == SHOP
    with pytest.raises(shopgym.InputError, match="1 week 1, 2 week 2"):
        read(sheets)


def test_it_says_what_was_read(read, caplog):
    caplog.set_level(logging.INFO, "shopgym")
    read("Order,Work center,Duration,Colour\nA,saw,4,red\nA,mill,3,red\n")
    for part in ("jobs 1, operations 2", "machine from 'Work center'", "not used: 'Colour'", "a job's next step"):
        assert part in caplog.text


def test_a_jobs_terms_may_stand_in_any_of_its_rows(read):
    shop = read("job,machine,time,release,due date,weight\nA,M10,4,2,30,\nA,M2,3,,30,5\nB,M2,1,,,\n")
    assert shop.release.tolist() == [2, 0]
    assert (shop.due.tolist(), shop.tardiness_weight.tolist()) == ([[0, 30], [0, float("inf")]], [5, 1])
    assert shop.names["machine"] == ("M2", "M10")


def test_numbers_are_kept_as_names_unless_they_count_from_0(read):
    assert read("job,machine,time\n1,0,4\n0,1,3\n").to_dict()["jobs"][0] == {"operations": [{"options": [[1, 3]]}]}
    assert read({"a": [HEADER, [1041, 1, "007", 4], ["007", 1, 2, 3]]}).names == {
        "job": ("1041", "007"),
        "machine": ("2", "007"),
    }


def test_other_headings_are_named_by_an_option(read, command, tmp_path):
    content = text([["Nr", "AG", "APL", "te", "Setup"], *([*row, 5] for row in ROWS)])
    column = {"job": "nr", "step": "AG", "machine": "APL", "time": "te", "ignore": "setup"}
    assert read(content, column=column).fields() == SHOP
    flags = [word for pair in column.items() for word in ("--column", "=".join(pair))]
    assert command("convert", "shop.csv", *flags, "--out", "shop.json")[0] == 0
    assert shopgym.load("shop.json").fields() == SHOP
    for wrong, message in (({"due": "when"}, "no column is headed 'when'"), ({"dew": "te"}, "unknown column 'dew'")):
        with pytest.raises(shopgym.InputError, match=message):
            read(content, column=column | wrong)


def test_it_becomes_another_problem_on_request(read):
    content = "job,machine,time\nA,saw,4\nA,mill,3\n"
    for problem in ("tariff", "dynamic"):
        assert read(content, problem=problem).names == {"job": ("A",), "machine": ("saw", "mill")}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            {"Ops": [["Title"], HEADER, ["A", 1, "saw", "soon"]]},
            "sheet 'Ops', row 3, column D: time: expected a number",
        ),
        ({"Ops": [HEADER, ["A", 1, "saw", datetime.date(2031, 1, 2)]]}, "row 2, column D: .*found the date"),
        ({"Ops": [HEADER, ["A", 1, "saw", True]]}, "column D: time: expected a number, found True"),
        (
            {"Ops": [[*HEADER, "due"], ["A", 1, "saw", 3, "#DIV/0!"]]},
            "column E: due: expected a number, found '#DIV/0!'",
        ),
        (
            {"Ops": [[*HEADER, "due"], ["A", 1, "saw", 3, "=D2*2"]]},
            "column E: due: the cell is a formula with no saved value",
        ),
        ({"Ops": [HEADER, ["A", 1, "#N/A", 3]]}, "column C: machine: the cell holds the error #N/A"),
        ({"Ops": [HEADER, ["A", 1, "saw", "1,200"]]}, "1,200 could be 1.200 or 1200"),
        ("job;machine;time\nA;saw;1.200\n", "row 2, column C: time: 1.200 could be"),
        ("job,machine,time\nA,saw,4,5\n", "row 2: has more cells than the header"),
        ("job,machine,time,due\nA,saw,4,\nB,saw,4,5,\n", "row 3: has more cells than the header"),
        ("job,machine,time\nA,saw,-4\n", "row 2, column C: time: must not be negative"),
        ("job,machine,time\nA,saw,4\n,mill,3\n", "row 3, column A: job: the cell is empty"),
        ("job,machine,time\nA,saw,\nA,mill,3\n", "row 2, column C: time: the cell is empty"),
        (text([HEADER, *ROWS, ["A", 2, "mill", 8]]), "row 6, column C: row 3 has the same job, step and machine"),
        ("job,machine,time,due\nA,saw,4,9\nA,mill,3,8\n", "row 3, column D: due: 8 differs from the 9 in row 2"),
        ("job,machine,time (min),due (h)\nA,saw,4,9\n", "is in minutes, and .* is in hours"),
        ("job,machine,time,Time\nA,saw,4,9\n", "the columns C .* and D .* could both be the time"),
        ("job,machine,te\nA,saw,4\n", "row 1: no column is headed time.*--column time=HEADING"),
        ("job,machine,time\n", "has a header, but no rows"),
        ("job,machine,time,Setup,plant\nA,saw,4,2,x\nA,saw,4,2,y\n", "has several factories, which the general shop"),
        ({"Ops": [HEADER, *ROWS], "machines": [["machine"], ["saw"]]}, "row 3, column C: unknown machine 'mill'"),
        ("Nr,AG,APL,te\n1,1,1,4\n1,2,2,7\n2,1,2,5\n2,2,1,3\n", "a table of operations"),
        ("1,1,1,4\n1,2,2,7\n2,1,2,5\n2,2,1,3\n", "a table of operations"),
        ("batch,family,machine,time,due\n1,red,saw,4,9\n", "fits the layouts operations and batches"),
    ],
)
def test_a_fault_is_named_with_its_place(read, content, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("last", "message"),
    [("B,Saw,3", "look alike"), ("B,saw.,3", "look alike"), ("Printed on Monday", "row 3: .* a note")],
)
def test_what_may_be_a_slip_is_a_warning(read, last, message):
    with pytest.warns(UserWarning, match=message):
        read(f"job,machine,time\nA,saw,4\n{last}\n")


@pytest.mark.parametrize(
    ("content", "ignored", "message"),
    [
        ("job,machine,time,Qty\nA,saw,4,20\n", "Qty", "'Qty' is not used.*--column quantity=Qty"),
        ("job,machine,time,Promised delivery\nA,saw,4,9\n", "Promised delivery", "column D: .* may change the answer"),
        ("job,machine,time,Operators\nA,saw,4,2\n", "Operators", "'Operators' is not used"),
        ({"Ops": [HEADER, *ROWS], "More": [["job", "due"], ["A", 5]]}, "More", "the sheet 'More' is not used"),
        ({"Ops": [HEADER, *ROWS], "Holidays": [["who"], ["Ada"]]}, "Holidays", "the sheet 'Holidays' is not used"),
        ({"Ops": [HEADER, *ROWS], "Jobs": [["job", "due"], ["A", 5]]}, "Jobs", "lacks the job 'B'"),
    ],
)
def test_what_probably_changes_the_answer_is_a_warning_until_it_is_ignored(read, caplog, content, ignored, message):
    with pytest.warns(UserWarning, match=message):
        assert read(content).problem == "jobshop"
    caplog.set_level(logging.INFO, "shopgym")
    with warnings.catch_warnings(action="error"):
        read(content, column={"ignore": ignored})
    assert f"not used: {ignored!r}" in caplog.text


def test_quantities_multiply_the_times_if_they_are_named_or_the_heading_says_so(read):
    assert read("job,machine,time,n\nA,saw,4,20\nA,mill,1,\n", column={"quantity": "n"}).option_time.tolist() == [
        80,
        20,
    ]
    assert read("job,machine,time,qty\n,,min/pc,pcs\nA,saw,0.1,3\n").option_time.tolist() == [0.3]
    with pytest.warns(UserWarning, match="seems to be for one piece, but no quantities are given"):
        read("job,machine,cycle time\nA,saw,4\n")


def test_each_order_gets_the_route_of_its_product(read):
    routes = [
        ["product", "step", "machine", "time per piece"],
        ["lid", 1, "saw", 2],
        ["lid", 2, "mill", 1],
        ["pin", 1, "saw", 5],
    ]
    orders = [["order", "product", "qty", "due"], [71, "lid", 10, 50], [72, "pin", 1, 9], [73, "lid", 3, None]]
    shop = read({"Routes": routes, "Orders": orders})
    assert (shop.names["job"], shop.option_time.tolist()) == (("71", "72", "73"), [20, 10, 5, 6, 3])
    assert read({"Routes": routes, "Orders": [*orders, ["Total", None, 14]]}) == shop
    numbered = {"Routes": [["product", "machine", "time"], [1, "saw", 4], [2, "saw", 7]]}
    assert read(numbered | {"Orders": [["order", "product"], [1, 2], [2, 2]]}).option_time.tolist() == [7, 7]
    with pytest.raises(shopgym.InputError, match=r"'Orders', row 5, column B: .* no operations for 'cap'"):
        read({"Routes": routes, "Orders": [*orders, [74, "cap", 1, 1]]})
