"""An origin gives schedules and charts real dates."""

import datetime
import json
import re

import openpyxl
import pytest

import shopgym
from shopgym.problems.registry import get_problem
from support import tiny

WEEK = {"origin": "2031-03-10 06:00", "time_unit": "h"}


def solved(instance):
    return shopgym.solve(instance, "rule:shortlist", objectives=get_problem(instance.problem).objectives[0])


def test_the_origin_is_saved_with_an_instance_and_changes_no_number(problem, tmp_path):
    shop = shopgym.load(tiny(problem), **WEEK)
    assert (shop.fields(), shop.to_dict()["timescale"]) == (tiny(problem).fields(), WEEK)
    for name in ("shop.json", "shop.xlsx"):
        shop.save(tmp_path / name)
        assert shopgym.load(tmp_path / name) == shop
    result = solved(shop)
    assert shopgym.check(tiny(problem), result.best().rows()) == shopgym.check(shop, result.best().rows())
    shopgym.plot_gantt(shop, result)


def test_it_follows_a_shop_into_another_problem_and_its_unit_cannot_be_overruled():
    shop = shopgym.load("ta01", **WEEK)
    assert shopgym.load(shop, "general").timescale == shopgym.load(shop, factories=2).timescale == shop.timescale
    assert shopgym.load(shop, origin=datetime.date(2031, 1, 1)).to_dict()["timescale"]["origin"] == "2031-01-01 00:00"
    with pytest.raises(shopgym.InputError, match="counts in hours"):
        shopgym.load(shop, time_unit="min")


@pytest.mark.parametrize("name", ["plan.xlsx", "plan.csv", "plan.json"])
def test_a_dated_schedule_is_a_start(tmp_path, name):
    shop = shopgym.load(tiny("general"), origin="2031-03-10 22:00", time_unit="h")
    (first := solved(shop)).save(tmp_path / name)
    again = shopgym.solve(shop, "anneal", evaluations=1, start=tmp_path / name)
    assert again.best().objectives == first.best().objectives


def test_the_sheet_and_the_charts_show_dates_and_a_wrong_one_fails_the_check(tmp_path):
    shop = shopgym.load(tiny("general"), **WEEK)
    (result := solved(shop)).save(tmp_path / "plan.xlsx")
    header, *rows = openpyxl.load_workbook(tmp_path / "plan.xlsx")["schedule"].values
    for row in (dict(zip(header, row, strict=True)) for row in rows):
        assert row["end_date"] == datetime.datetime(2031, 3, 10, 6) + datetime.timedelta(hours=row["end"])
    axes = shopgym.plot_gantt(shop, result).axes[0]
    ticks = {label.get_text(): time for label, time in zip(axes.get_xticklabels(), axes.get_xticks(), strict=True)}
    assert ticks["Tue 11 Mar\n00:00"] == 18
    shopgym.plot_gantt(shop, result, tmp_path / "chart.html")
    chart = json.loads(re.search(r'id="data">(.*?)</script>', (tmp_path / "chart.html").read_text("utf-8"))[1])
    assert chart["clock"] == {"origin": 1930888800, "seconds": 3600}
    rows = result.best().rows()
    rows[1]["start_date"] = "2031-03-09 06:00"
    with pytest.raises(shopgym.CheckError, match="row 1: the field 'start_date' is '2031-03-09 06:00', but"):
        shopgym.check(shop, rows)
