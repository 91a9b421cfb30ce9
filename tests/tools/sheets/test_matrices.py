"""A matrix of times, and a pair of matrices."""

import pytest

import shopgym

TIMES = [[5, 8, 3], [7, 2.5, 6]]
NAMES = {"job": ("J1", "J2"), "machine": ("M1", "M2", "M3")}


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("5,8,3\n7,2.5,6\n", {}),
        ("Times in minutes\n\n;M1;M2;M3\nJ1;5;8;3\nJ2;7;2,5;6\n", NAMES),
        ("Job/Machine,M1,M2,M3,Total\nJ1,5,8,3,16\nJ2,7,2.5,6,15.5\nTotal,12,10.5,9,31.5\nSource: ours\n", NAMES),
        (",J1,J2\nM1,5,7\nM2,8,2.5\nM3,3,6\n", NAMES),
        ("machine,a,b\nsaw,5,7\nmill,8,2.5\nlathe,3,6\n", {"job": ("a", "b"), "machine": ("saw", "mill", "lathe")}),
        ("job,1,2,3\n1,5,8,3\n2,7,2.5,6\n", {"job": ("1", "2"), "machine": ("1", "2", "3")}),
        (",0,1,2\n0,5,8,3\n1,7,2.5,6\n", {}),
        ("M1,M2,M3\n5,8,3\n7,2.5,6\n", {"machine": NAMES["machine"]}),
        ("J1,5,8,3\nJ2,7,2.5,6\n", {"job": NAMES["job"]}),
        (
            {
                "Data": [
                    ["Course 4"],
                    [],
                    [None, None, "M1", "M2", "M3"],
                    [None, "J1", 5, "8", 3],
                    [],
                    [None, "J2", 7, 2.5, 6],
                ]
            },
            NAMES,
        ),
    ],
)
def test_a_matrix_of_times_is_a_flow_shop(read, content, names):
    shop = read(content)
    assert (shop.problem, shop.times.tolist(), shop.names) == ("nowait", TIMES, names)
    other = read(content, problem="jobshop")
    assert (other.option_time.reshape(2, 3).tolist(), other.option_machine.tolist()) == (TIMES, [0, 1, 2] * 2)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (",M1,M2\nJ1,5,8\nJ1,7,2\n", "row 3, column A: .*'J1' is used twice"),
        (",M1,M2,M3\nJ1,5,8,3\nJ2,n/a,n/a,n/a\n", "row 3, column B: time: expected a number"),
        (",M1,M2,M3\nJ1,n/a,n/a,n/a\nJ2,5,8,3\n", "row 2"),
        (",M1,M2,M3\nJ1,5,8,\nJ2,7,2,\n", "row 2, column D: time: the cell is empty"),
        (",J1,J2\nM1,5,8\nM2,3,3\ndue,30,20\n", "'due' would be a machine; leave it out with --column ignore=due"),
        ("job,step,APL,te\nA,1,1,4\nA,2,2,7\n", "give --format operation-matrix.*--column machine=HEADING"),
        ("job,M1,M2\nA,4,3\nB,,\nC,1,1\n", "the job 'B' has no time"),
        ("1,2,3\n5,8,3\n7,2,6\n", "the first row could be times, or the machines' numbers"),
        ("1,5,8\n2,7,2\n3,4,9\n", "the first column could be times, or the jobs' numbers"),
        ("3,2\n5,8\n7,2\n4,9\n", "the numbers of jobs and machines"),
    ],
)
def test_a_matrix_in_doubt_is_refused(read, content, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(content)


def test_a_gap_or_a_due_date_makes_it_a_job_shop_unless_no_wait_is_asked_for(read):
    with pytest.warns(UserWarning, match="row 2, column C: a job skips a machine whose cell is empty"):
        assert read(",M1,M2\nJ1,5,\nJ2,7,2\n").first_operation.tolist() == [0, 1, 3]
    with pytest.raises(shopgym.InputError, match="row 2, column C: time: the cell is empty"):
        read(",M1,M2\nJ1,5,\nJ2,7,2\n", problem="nowait")
    with pytest.raises(shopgym.InputError, match="has due dates, which the no-wait shop does not model"):
        read(",M1,M2,due\nJ1,5,8,30\n", problem="nowait")


@pytest.mark.parametrize("rows", ["A,5,,,,\nB,1,2,3,4,5\n", "A,5,,,,\nB,1,,,,\nB2,,2,,,\nC,,,3,,\nD,,,,4,\nE,,,,,5\n"])
def test_a_row_with_few_times_is_no_title(read, rows):
    assert read("job,M1,M2,M3,M4,M5\n" + rows, problem="jobshop").option_time.tolist() == [5, 1, 2, 3, 4, 5]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("Lp,saw,mill,lathe\n1,5,8,3\n2,7,2.5,6\n", {"column": {"job": "Lp"}}),
        ("job,saw,mill,temp,lathe\nA,5,8,150,3\nB,7,2.5,160,6\n", {"column": {"ignore": "temp"}}),
        ("Anlage,a,b\nsaw,5,7\nmill,8,2.5\nlathe,3,6\n", {"column": {"machine": "Anlage"}}),
        (",J1,J2\nM1,5,7\nM2,8,2.5\ndue,9,9\nM3,3,6\n", {"column": {"ignore": "due"}}),
        ("job,n,M1,M2,M3\nA,2,2.5,4,1.5\nB,5,1.4,0.5,1.2\n", {"column": {"quantity": "n"}}),
        ("job,customer,M1,M2,M3\nA,us,5,8,3\nB,us,7,2.5,6\n", {}),
        ("job,M1,M2,M3\n,min,min,min\nA,5,8,3\nB,7,2.5,6\n", {}),
        ("job,M1,M2,M3\nA,0:05,0:08,0:03\nB,0:07,0:02:30,0:06\n", {}),
        ("job,M1 (min),M2 (s),M3 (min)\nA,5,480,3\nB,7,150,6\n", {"time_unit": "min"}),
    ],
)
def test_options_and_units_work_on_a_matrix(read, content, options):
    assert read(content, **options).times.tolist() == TIMES


def test_a_column_may_be_named_or_left_out_beside_a_matrix_or_a_pair(read):
    assert read("job,M1,M2,Frist\nA,4,3,9\n", column={"due": "Frist"}).due.tolist() == [[0, 9]]
    times = [["job", "O1", "O2", "note"], ["A", 4, 3, 99], ["B", 2, 6, 99]]
    pair = {"times": times, "machines": [["job", "O1", "O2"], ["A", 1, 2], ["B", 2, 1]]}
    assert read(pair, column={"ignore": "note"}).option_time.tolist() == [4, 3, 2, 6]


def labelled(rows, jobs=("J1", "J2")):
    return [["Exercise 2"], [], [None, "O1", "O2", "O3"], *([job, *row] for job, row in zip(jobs, rows, strict=True))]


ORDERS = [[1, 2, 3], [3, 1, 2]]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Machines Sequence": labelled(ORDERS), "Processing Time": labelled(TIMES)},
        {"times": TIMES, "machines": [[0, 1, 2], [2, 0, 1]]},
        {"Sheet1": labelled(TIMES), "Sheet2": labelled([["M1", "M2", "M3"], ["M3", "M1", "M2"]])},
        {"Sheet1": ORDERS, "Sheet2": TIMES},
        {"times": labelled(TIMES), "routes": labelled(ORDERS[::-1], ["J2", "J1"])},
        {"times": labelled(TIMES), "machines": ORDERS},
    ],
)
def test_a_pair_of_matrices_is_a_job_shop(read, sheets):
    shop = read(sheets)
    assert (shop.option_time.reshape(2, 3).tolist(), shop.option_machine.tolist()) == (TIMES, [0, 1, 2, 2, 0, 1])


def test_the_jobs_may_stand_in_any_column(read):
    assert read("M1,M2,step,job\n4,,1,A\n,3,2,A\n").to_dict()["jobs"] == [
        {"name": "A", "operations": [{"options": [[0, 4]]}, {"options": [[1, 3]]}]}
    ]


def test_a_cell_of_a_pair_may_list_a_choice_of_machines(read):
    shop = read({"times": labelled([[5, 8, 3], [7, 2, 1]]), "machines": labelled([["M1, M2", "M2", "M3"], ["M3"] * 3])})
    assert (shop.machines, shop.options(0)) == (3, [(0, 5), (1, 5)])


def test_a_first_column_of_times_is_not_taken_for_the_jobs_numbers(read):
    with pytest.warns(UserWarning, match="'Wash', 'M1', 'M2' are taken for machines"):
        assert read("Wash,M1,M2\n5,8,3\n7,2.5,6\n").times.tolist() == TIMES


def test_a_job_of_a_pair_may_have_fewer_steps(read):
    shop = read({"times": labelled([[5, 8, 3], [7, 2]]), "machines": labelled([[1, 2, 3], [3, 1]])})
    assert shop.first_operation.tolist() == [0, 3, 5]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"times": labelled(TIMES), "machines": labelled([[1, 2, 3], [3, 1]])}, "'machines', row 5, column D: .*empty"),
        ({"times": labelled(TIMES), "machines": labelled(ORDERS, ["J1", "J9"])}, "lacks the job 'J2'"),
        ({"times": TIMES, "machines": [*ORDERS, [2, 1, 3], [2, 3, 1]]}, "needs 2 rows and 3 columns"),
        ({"times": TIMES, "machines": [*ORDERS, [2, 1, 3]]}, "needs 2 rows and 3 columns"),
        ({"times": TIMES, "machines": labelled(ORDERS)}, "and the same labels"),
        ({"times": [["M1", "M2", "M3"], *TIMES], "machines": ORDERS}, "gives the times by machine"),
    ],
)
def test_a_pair_that_does_not_match_is_refused(read, sheets, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(sheets)
