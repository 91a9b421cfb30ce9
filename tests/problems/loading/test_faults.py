"""Small files of kinds that people have made, and that are easily misread. A makespan is the least possible one."""

import re
import warnings

import pytest

import shopgym
from support import EXAMPLES

FAULTS = EXAMPLES / "faults"
WEEK = {"origin": "2031-03-10 06:00", "time_unit": "h"}
PORTUGUESE = {"job": "Ordem", "step": "Operação", "machine": "Centro trabalho", "time": "Horas"}
FRENCH = {"job": "ACTIVITE", "machine": "RESSOURCE_1", "time": "TPS"}


def makespan(shop):
    result = shopgym.solve(shop, "exact", objectives="makespan", evaluations=1)
    assert result.status == "optimal"
    return result.best().objectives["makespan"]


FACTS = {
    "sum": lambda shop: (shop.times if shop.problem == "nowait" else shop.option_time).sum(),
    "times": lambda shop: shop.option_time.tolist(),
    "options": lambda shop: len(shop.option_time),
    "dues": lambda shop: shop.due[:, 1].tolist(),
    "releases": lambda shop: shop.release.tolist(),
    "weights": lambda shop: shop.tardiness_weight.tolist(),
    "setups": lambda shop: shop.setup.sum(),
    "travel": lambda shop: shop.transport.tolist(),
    "makespan": makespan,
}
SMALL_MATRIX = {"jobs": 3, "machines": 2, "sum": 18}
# The file, the options, what must hold, and a part of the one warning.
READ = [
    ("machines-in-one-cell.csv", {}, {"machines": 3, "operations": 4, "options": 6, "makespan": 9}, None),
    ("machines-in-brackets.csv", {}, {"machines": 3, "operations": 4, "options": 6, "makespan": 9}, None),
    ("route-in-one-cell.csv", {}, {"machines": 2, "operations": 4, "sum": 14, "makespan": 9}, None),
    ("operation-by-machine.csv", {}, {}, "0 means 'not this machine'"),
    ("job-attributes.csv", {}, {}, "'p_j', 'r_j', 'd_j', 'w_j' are taken for machines"),
    ("parts-attributes.csv", {}, {}, "'bake_min', 'temp' are taken for machines"),
    ("due-on-jobs-sheet.xlsx", {}, {"dues": [5, 2], "weights": [2, 1]}, None),
    ("machine-counts.xlsx", {}, {"machines": 2, "makespan": 4}, None),
    ("set-time-column.csv", {}, {"problem": "general", "setups": 2, "makespan": 6.5}, None),
    ("quantity-times-unit-brackets.csv", {}, {"sum": 38, "makespan": 30}, None),
    ("steps-like-decimals.csv", {}, {"times": [4, 5, 1], "makespan": 10}, None),
    ("same-step-same-job-all-needed.csv", {}, {}, "merged into one operation.*'task' differs.*--column step=task"),
    ("same-step-same-job-all-needed.csv", {"column": {"step": "task"}}, {"operations": 4}, None),
    ("row-per-component-no-step.csv", {}, {}, "row 3: repeats the job, machine and time of row 2"),
    ("op-id-holds-job.csv", {"column": {"job": "op_id"}}, {}, "add --column step=op_id"),
    ("op-id-holds-job.csv", {"column": {"job": "op_id", "step": "op_id"}}, {"jobs": 2, "operations": 3}, None),
    ("matrix-zero-means-skip.csv", {"problem": "jobshop"}, {"makespan": 14}, "time of 0.*still queues"),
    ("matrix-zero-means-skip.csv", {"problem": "general"}, {"makespan": 10}, None),
    ("quantity-times-unit.csv", {}, {"sum": 38, "makespan": 30}, None),
    ("hours-and-minutes.csv", {}, {"times": [90, 45, 135]}, None),
    ("hours-and-minutes.xlsx", {}, {"times": [90, 45, 1560]}, None),
    ("due-calendar-dates.csv", WEEK, {"dues": [90, 66]}, None),
    ("machines-and-times-in-tuples.csv", {}, {"operations": 3, "options": 4, "sum": 21, "makespan": 10}, None),
    ("route-column.csv", {}, {"operations": 5, "sum": 15, "releases": [0, 1], "dues": [9, 12]}, None),
    ("operation-by-machine-labelled.csv", {}, {"operations": 4, "options": 6, "makespan": 7}, None),
    ("pair-and-travel-sheet.xlsx", {}, {"jobs": 3, "machines": 2, "sum": 21, "travel": [[0, 1], [1, 0]]}, None),
    ("matrix-numbered-jobs.csv", {}, SMALL_MATRIX, None),
    ("matrix-numbered-jobs.csv", {"column": {"job": "Zlecenie"}}, SMALL_MATRIX, None),
    ("matrix-number-and-name.csv", {}, SMALL_MATRIX, None),
    ("matrix-with-due.csv", {}, SMALL_MATRIX | {"dues": [8, 6, 14]}, None),
    ("matrix-with-gaps.csv", {"column": {"ignore": "quantity"}}, {"operations": 7, "sum": 20, "makespan": 12}, "skips"),
    ("row-per-component.csv", {}, {"operations": 3, "sum": 6, "makespan": 5}, None),
    ("step-with-point.csv", {}, {"sum": 6}, None),
    ("row-of-units.csv", {}, {"sum": 9}, None),
    ("foreign-headings.csv", {"column": PORTUGUESE}, {"operations": 3, "sum": 6}, None),
    ("foreign-headings-text.csv", {"column": FRENCH}, {"operations": 3, "sum": 6}, None),
    (
        "named-steps.csv",
        {},
        {"names": {"job": ("A",), "operation": ("deburr", "inspect"), "machine": ("bench",)}},
        None,
    ),
    ("plain-flow-shop.txt", {}, {"problem": "nowait", "makespan": 22}, None),
    ("header-machines-first.txt", {"format": "matrix-machines-first"}, {"jobs": 4, "machines": 2}, None),
    ("hybrid-flow-shop.txt", {"problem": "jobshop"}, {"jobs": 3, "machines": 3, "makespan": 10}, None),
    ("jobshoplib-due.json", {}, {"releases": [0, 1], "dues": [12, 4]}, None),
    ("reentrant.txt", {}, {"jobs": 2, "operations": 5, "makespan": 9}, None),
]


def path_of(name):
    return next(FAULTS.glob(f"*/{name}"))


def test_every_table_and_text_has_a_case():
    assert {path.name for path in FAULTS.glob("t*/*")} == {name for name, *_ in READ}


@pytest.mark.parametrize(("name", "options", "facts", "warning"), READ, ids=[name for name, *_ in READ])
def test_it_is_read_rightly_and_says_what_it_read(name, options, facts, warning, caplog):
    caplog.set_level("INFO", "shopgym")
    with warnings.catch_warnings(record=True, action="always") as warned:
        shop = shopgym.load(path_of(name), **options)
    assert any(re.search(warning, str(each.message)) for each in warned) if warning else not warned
    assert re.search(f"read as [\\w-]+, a {shop.problem} instance with jobs {shop.jobs}, ", caplog.text)
    assert {fact: FACTS[fact](shop) if fact in FACTS else getattr(shop, fact) for fact in facts} == facts


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("due-calendar-dates.csv", "row 3, column E: due: 14/03/2031 is a date.*--origin.*--time-unit"),
        ("matrix-with-gaps.csv", "--column quantity=quantity.*--column ignore=quantity"),
        ("op-id-holds-job.csv", "the headings are 'op_id', 'machine_id', 'process_time'"),
        *(
            (name, f"the headings are {first!r}.*--column job=HEADING --column machine=HEADING --column time=HEADING")
            for name, first in (("foreign-headings.csv", "Ordem"), ("foreign-headings-text.csv", "RESSOURCE_1"))
        ),
    ],
)
def test_what_it_would_have_to_guess_it_asks(name, message):
    with pytest.raises(shopgym.InputError, match=message):
        shopgym.load(path_of(name))


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("plain-flow-shop.txt", ["read as pairs", "jobs 3, machines 3", "no-wait", "--problem"]),
        ("header-machines-first.txt", ["jobs 2, machines 4", "--format matrix-machines-first (jobs 4, machines 2"]),
        ("row-per-component.csv", ["not used: 'component'", "merged 1 row", "3 with 2"]),
    ],
)
def test_solve_says_what_it_read(command, name, parts):
    said = command("solve", path_of(name), "--solver", "rule:shortlist", "--objectives", "makespan")[1]
    assert [part for part in parts if part not in said] == []


def test_the_steps_names_reach_the_schedule_and_both_charts(tmp_path):
    shop = shopgym.load(path_of("named-steps.csv"))
    result = shopgym.solve(shop, "rule:shortlist", objectives="makespan")
    assert [row["operation_name"] for row in result.best().rows()] == ["deburr", "inspect"]
    assert "A · deburr" in {text.get_text() for text in shopgym.plot_gantt(shop, result).axes[0].texts}
    shopgym.plot_gantt(shop, result, tmp_path / "chart.html")
    assert "A · inspect" in (tmp_path / "chart.html").read_text("utf-8")
    shop.save(tmp_path / "shop.xlsx")
    assert shopgym.load(tmp_path / "shop.xlsx") == shopgym.load(shop.to_dict()) == shop
    assert shopgym.load(shop, "general").names == shop.names


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "options", "first", "total"),
    [
        ("prices.xlsx", {}, 0.040, 1.236),
        ("prices-nordic-areas.csv", {"price_column": "SE3"}, 0.0415, 1.272),
        ("prices-with-gap.csv", {"price_dates": "2031-01-15..2031-01-15"}, 0.010, 0.516),
    ],
)
def test_prices(name, options, first, total):
    prices = shopgym.load(path_of("shop.txt"), "tariff", prices=path_of(name), **options).prices
    assert (len(prices), prices[0], prices.sum()) == (24, first, pytest.approx(total))


def test_a_jobshoplib_date_in_the_middle_of_a_job_is_refused():
    shop = {"duration_matrix": [[4, 3]], "machines_matrix": [[0, 1]], "due_dates_matrix": [[5, 12]]}
    with pytest.raises(shopgym.InputError, match=r"due_dates_matrix\[0\]\[0\]: a job has one due time"):
        shopgym.load(shop)


def test_a_shop_that_is_turned_into_another_problem_says_so(caplog):
    caplog.set_level("INFO", "shopgym")
    assert shopgym.load(path_of("reentrant.txt"), "general").problem == "general"
    assert caplog.messages[-1].endswith("it is then turned into a general instance")
