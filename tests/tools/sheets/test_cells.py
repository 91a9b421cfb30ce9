"""Lists, durations and dates in a table's cells."""

import datetime

import pytest

import shopgym

pytestmark = pytest.mark.filterwarnings("error")
WEEK = {"origin": "2031-03-10 06:00", "time_unit": "h"}


def routes(shop):
    return [
        [{shop.label("machine", machine): time for machine, time in step["options"]} for step in job["operations"]]
        for job in shop.to_dict()["jobs"]
    ]


@pytest.mark.parametrize(
    "cell", ["L1,L2", "L1; L2", "L1|L2", "L1/L2", "L1 or L2", "[L1 L2]", "['L1', 'L2']", "{L1,L2}"]
)
@pytest.mark.parametrize(("time", "second"), [(6, 6), ("6, 8", 8), ("[6 8]", 8), ("6/8", 8)])
def test_a_list_beside_a_step_is_a_choice(read, cell, time, second):
    shop = read({"Ops": [["job", "step", "machine", "time"], ["A", 1, cell, time], ["A", 2, "saw", 2]]})
    assert routes(shop) == [[{"L1": 6, "L2": second}, {"saw": 2}]]


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("job,machine,time\nA,saw > mill,4 > 2\n", {}),
        ("job,machine,time\nA,saw-mill,4-2\n", {}),
        ("job;machine;time\nA;saw,mill;4,2\n", {}),
        ('job,step,machine,time\nA,1,"saw, mill","4, 2"\n', {"lists": "route"}),
        ('Lp,Weg,time\nA,"saw, mill","4, 2"\n', {"column": {"job": "Lp", "route": "Weg"}}),
    ],
)
def test_a_list_that_is_all_of_a_job_is_its_route(read, content, options):
    assert routes(read(content, **options)) == [[{"saw": 4}, {"mill": 2}]]


def test_a_name_that_could_be_a_list_stays_a_name_with_a_warning_until_an_option_or_a_sheet_says(read):
    rows = [["job", "step", "machine", "time"], ["A", 1, "Lathe, big", "4,5"], ["A", 2, "Hall 2 saw", 1]]
    expected = [[{"Lathe, big": 4.5}, {"Hall 2 saw": 1}]]
    with pytest.warns(UserWarning, match="row 2, column C: 'Lathe, big' is read as the name of one machine.*--lists"):
        assert routes(read({"Ops": rows})) == expected
    assert routes(read({"Ops": rows}, lists="names")) == expected
    assert routes(read({"Ops": rows, "machines": [["machine"], ["Lathe, big"], ["Hall 2 saw"]]})) == expected
    rows[1][3] = 4
    assert routes(read({"Ops": rows}, lists="choice")) == [[{"Lathe": 4, "big": 4}, {"Hall 2 saw": 1}]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('job,machine,time\nA,"M1,M2",4\n', "could be a route; choose with --lists choice or --lists route"),
        ("job;step;machine;time\nA;1;M1,M2;4,5\n", "'4,5' is read as a time for each of two machines"),
        ("job,step,machine,time\nA,1,press >100t,4\n", "is read as the name of one machine"),
        ("job,step,machine,time\nA,1,M1+M2,4\n", "is read as the name of one machine"),
        ("job,step,machine,time,due\nA,1,saw,4,20310314\n", "write a date as 2031-03-14"),
    ],
)
def test_a_cell_in_doubt_is_a_warning(read, content, message):
    with pytest.warns(UserWarning, match=message):
        read(content)


def test_a_time_with_its_unit_is_no_list(read):
    shop = read("job;step;machine;time\nA;1;Saw 1;1,5 h\nA;2;M1,M2;1h 30m\n")
    assert routes(shop) == [[{"Saw 1": 90}, {"M1": 90, "M2": 90}]]


def test_the_number_of_a_routing_is_not_taken_for_a_machine(read):
    with pytest.raises(shopgym.InputError, match="'routing' lists no route"):
        read("order,routing,Centro,time\nA,R7,saw,4\n")


def test_a_decimal_comma_elsewhere_makes_one_time_of_two_numbers(read):
    assert routes(read("job;step;machine;time\nA;1;M1,M2;4,5\nA;2;M3;1,5\n")) == [[{"M1": 4.5, "M2": 4.5}, {"M3": 1.5}]]


@pytest.mark.parametrize(
    "cell",
    ["1:30", "01:30:00", "90 min", "1h 30m", "1,5 h", "PT1H30M", "0 days 01:30:00", datetime.time(1, 30)],
)
@pytest.mark.parametrize(
    ("heading", "unit", "time"), [("time", None, 90), ("time (h)", None, 1.5), ("time", "s", 5400)]
)
def test_a_duration_is_brought_to_the_unit(read, cell, heading, unit, time):
    assert read({"Ops": [["job", "machine", heading], ["A", "saw", cell]]}, time_unit=unit).option_time.tolist() == [
        time
    ]


def test_columns_in_different_units_are_converted_on_request(read):
    shop = read("job,machine,time (min),due (d),release\nA,saw,90,2,1\n", time_unit="h")
    assert (shop.option_time[0], shop.due[0, 1], shop.release[0]) == (1.5, 48, 1)


@pytest.mark.parametrize(
    ("cell", "options"),
    [
        *(
            (cell, {})
            for cell in ("2031-03-12 16:30", "2031-03-12T16:30:00", "12.03.2031 16:30", "12 Mar 2031 4:30 pm")
        ),
        (datetime.datetime(2031, 3, 12, 16, 29, 59, 999_000), {}),
        ("12/03/2031 16:30", {"date_order": "dmy"}),
        ("03/12/2031 16:30", {"date_order": "mdy"}),
    ],
)
def test_a_date_is_counted_from_the_origin(read, cell, options):
    shop = read({"Ops": [["job", "machine", "time", "due"], ["A", "saw", 1, cell]]}, **WEEK | options)
    assert shop.due[0, 1] == 58.5


def test_one_date_settles_the_order_of_day_and_month_for_all_and_an_overdue_one_is_time_0(read):
    with pytest.warns(UserWarning, match="'due' has dates before the origin"):
        shop = read("job,machine,time,due\nA,saw,1,03/12/2031\nB,saw,1,02/28/2031\n", **WEEK)
    assert shop.due[:, 1].tolist() == [42, 0]


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (
            "1:30,9",
            {},
            "'due' has the plain number 9, which could be minutes or hours beside 1:30; say which with --time-unit",
        ),
        ("1,12/03/2031", WEEK, "column D: due: 12/03/2031 could be 12 March or 03 December; choose with --date-order"),
        ("1,13/03/2031", WEEK | {"date_order": "mdy"}, "is no date in the order mdy"),
        ("1,2031-02-30", WEEK, "due: expected a number, found '2031-02-30'"),
        ("1,2031-03-12 16:30Z", WEEK, "has a time zone"),
        ("1,14:00", WEEK, "could be a time of day, or the time since --origin"),
        ("1,2031-03-12", {"origin": "2031-03-10"}, "--time-unit"),
        ("1,9", {"origin": "2031-03-10"}, "--origin needs the unit of the times"),
        ("1,9", {"origin": "Monday", "time_unit": "h"}, "origin: expected a date"),
        ("1,9", {"time_unit": "weeks"}, "time_unit: unknown unit 'weeks'"),
        ("1,9", {"lists": "both"}, "unknown lists 'both'"),
        ('"4, 2, 1",9', {}, "time: expected a number"),
    ],
)
def test_a_time_that_could_mean_two_things_is_refused(read, row, options, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(f"job,machine,time,due\nA,saw,{row}\n", **options)


def test_a_spreadsheets_count_of_days_is_a_warning(read):
    with pytest.warns(UserWarning, match="'due' is read as plain numbers"):
        read("job,machine,time,due\nA,saw,1,47921.5\n", **WEEK)


def test_a_heading_in_minutes_leaves_open_what_a_colon_means(read):
    with pytest.raises(shopgym.InputError, match="1:30 could be h:mm or m:ss"):
        read("job,machine,time (min)\nA,saw,1:30\n")
