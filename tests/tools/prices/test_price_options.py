"""The sample files, and the options and warnings that go with them."""

import datetime
import warnings
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import shopgym

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FILES = Path(__file__).parent / "price_files"


def load(name, **options):
    return shopgym.load(FILES / "shop.txt", "tariff", prices=FILES / f"prices_{name}", **options)


def rising(first, step, count):
    return first + step * np.arange(count)


@pytest.mark.parametrize(
    ("name", "options", "minutes", "prices"),
    [
        ("aemo.csv", {}, 5, rising(0.0615, 0.001, 24)),
        ("pjm_one_node.csv", {}, 60, rising(0.0315, 0.001, 6)),
        ("pjm_one_node.csv", {"price_column": "total_lmp_da"}, 60, rising(0.0315, 0.001, 6)),
        ("pjm_two_nodes.csv", {"price_where": {"pnode_name": "NORTH HUB"}}, 60, rising(0.0315, 0.001, 6)),
        ("pjm_two_nodes.csv", {"price_where": {"pnode_name": "SOUTH HUB"}}, 60, rising(0.0415, 0.001, 6)),
        ("pjm_two_nodes.csv", {"price_where": {"pnode_id": 12, "type": "hub"}}, 60, rising(0.0415, 0.001, 6)),
        ("awattar.json", {}, 60, rising(0.0805, 0.001, 6)),
        ("omie_wide.txt", {"price_column": "zona A"}, 60, rising(0.05125, 0.001, 24)),
        ("omie_wide.txt", {"price_column": 2}, 60, rising(0.0415, 0.001, 24)),
        ("jepx_sjis.csv", {"price_column": "東京"}, 30, rising(10.25, 0.25, 48)),
        ("jepx_sjis.csv", {"price_column": 4}, 30, rising(8.25, 0.25, 48)),
        ("jepx_sjis.csv", {"price_column": np.int64(4)}, 30, rising(8.25, 0.25, 48)),
        ("daily_bands.csv", {}, 60, [0.12] * 7 + [0.25] * 10 + [0.4] * 4 + [0.12] * 3),
        ("by_hour.csv", {"price_unit": "kWh"}, 60, rising(0.1, 0.01, 24)),
        ("by_hour.csv", {"price_unit": "cent/kWh"}, 60, rising(0.001, 0.0001, 24)),
        ("by_hour.csv", {"price_unit": "MWh"}, 60, rising(0.0001, 0.00001, 24)),
    ],
)
def test_a_sample_has_its_prices(name, options, minutes, prices):
    found = load(name, **options)
    np.testing.assert_allclose(found.prices, prices, rtol=1e-9)
    assert found.slot_hours == minutes / 60


def test_aemos_stamps_end_their_interval(report):
    instance = load("aemo.csv")
    assert "2025-02-03 00:00 to 2025-02-03 02:00 in steps of 5 minutes; each stamp ends its interval" in report()
    assert shopgym.solve(instance, "rule:spt").best().objectives["cost"] == pytest.approx(0.43167, abs=5e-6)


def test_a_file_with_no_unit_is_read_per_kwh_with_a_warning_at_the_callers_line():
    with pytest.warns(UserWarning, match="prices_by_hour.csv: gives no unit .* per kWh; .*--price-unit") as caught:
        np.testing.assert_allclose(load("by_hour.csv").prices, rising(0.1, 0.01, 24))
    assert [warning.filename for warning in caught] == [__file__]


def test_the_first_of_several_rows_is_read_with_a_warning():
    with pytest.warns(UserWarning, match="the first is read; choose one with --price-column: .*zona B"):
        np.testing.assert_allclose(load("omie_wide.txt").prices, rising(0.05125, 0.001, 24))


def test_a_given_unit_overrules_the_files_with_a_warning():
    assert load("awattar.json", price_unit="MWh").prices[0] == 0.0805
    with pytest.warns(UserWarning, match="is in Eur/MWh, but it is read as --price-unit kWh asks"):
        assert load("awattar.json", price_unit="kWh").prices[0] == 80.5


@pytest.mark.parametrize("unit", ["ct./kWh", "Rp./kWh", "EURct/kWh", "centsPerKwh", "(pence) per kWh"])
def test_cents_are_known_however_they_are_spelled(read, unit):
    assert read([f"hours;{unit}", "0-24;25"]).prices[0] == 0.25


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "line 3: .* --price-where 'pnode_name=VALUE'; choose from: 'NORTH HUB', 'SOUTH HUB'"),
        ({"price_where": {"pnode_name": "HUB"}}, "no row has 'HUB' in 'pnode_name'; choose from: 'NORTH HUB', 'SOUTH"),
        ({"price_where": {"pnode": "11"}}, "has 2 columns like 'pnode'; choose from: 'pnode_id', 'pnode_name'"),
        ({"price_where": {"area": "A"}}, "has no columns like 'area'"),
        ({"price_where": "pnode_id=11"}, "price_where: expected a dictionary"),
        ({"price_column": True}, "price_column: expected text or a whole number"),
        ({"price_unit": "GWh"}, "unknown price_unit 'GWh'.*choose from: kWh, MWh, cent/kWh"),
    ],
)
def test_a_missing_or_bad_option_is_named(options, message):
    with pytest.raises(shopgym.InputError, match=message):
        load("pjm_two_nodes.csv", **options)


@pytest.mark.parametrize("options", [{"price_unit": "MWh"}, {"price_where": {"a": "b"}}])
def test_an_option_without_prices_is_refused(shop, options):
    with pytest.raises(shopgym.InputError, match="need --prices"):
        shopgym.load(shop, **options)


def test_the_commands_flags_and_its_warning(command):
    warnings.simplefilter("default", UserWarning)
    convert = ("convert", FILES / "shop.txt", "--problem", "tariff", "--out", "shop.json", "--prices")
    where = ("--price-where", "pnode_name=SOUTH HUB", "--price-where", "type=HUB")
    assert command(*convert, FILES / "prices_pjm_two_nodes.csv", *where)[::2] == (0, [])
    assert shopgym.load("shop.json").prices[0] == 0.0415
    assert command(*convert, FILES / "prices_by_hour.csv", "--price-unit", "cent/kWh")[::2] == (0, [])
    assert shopgym.load("shop.json").prices[0] == 0.001
    assert command(*convert, FILES / "prices_by_hour.csv")[2] == [
        f"warning: {FILES / 'prices_by_hour.csv'}: gives no unit for 'price', so the prices are taken as per kWh; say "
        "what they are per with --price-unit kWh, MWh or cent/kWh (price_unit in Python)"
    ]


def hourly(first, hours):
    start = datetime.datetime.fromisoformat(first)
    return [[start + datetime.timedelta(hours=hour), hour + 0.125] for hour in range(hours)]


def as_lines(rows, header="time,EUR/MWh"):
    return [header, *(f"{time},{price}" for time, price in rows)]


@pytest.mark.parametrize("days", ["2031-01-16..2031-01-17", ("16.01.2031", datetime.date(2031, 1, 17))])
def test_only_the_days_that_are_asked_for_are_read(read, days):
    lines = as_lines(hourly("2031-01-15", 96))
    assert (1000 * read(lines[:5] + lines[9:], price_dates=days).prices).round().tolist() == list(range(24, 72))


@pytest.mark.parametrize(
    ("days", "message"),
    [("2031-01-15..2031-01-20", "no price on 2031-01-20"), ("2031-01-16..2031-01-15", "before"), ("soon", "a date")],
)
def test_days_that_the_file_lacks_are_refused(read, days, message):
    with pytest.raises(shopgym.InputError, match=message):
        read(as_lines(hourly("2031-01-15", 48)), price_dates=days)


@pytest.mark.parametrize(("header", "lead"), [("time (CET/CEST),EUR/MWh", "the clocks"), ("time,EUR/MWh", "if its")])
def test_an_autumn_hour_that_is_listed_once_is_reported(read, header, lead):
    with pytest.warns(UserWarning, match=f"csv: {lead}.* on 2031-10-26: the hour that came twice is listed once"):
        assert len(read(as_lines(hourly("2031-10-25", 72), header)).prices) == 72
    with warnings.catch_warnings(action="error"):
        read(as_lines(hourly("2031-10-25", 72), "time (UTC),EUR/MWh"))


def test_a_workbook_may_have_other_sheets(shop, tmp_path, report):
    book = openpyxl.Workbook()
    book.active.append(["Exported for us"])
    for name in ("north", "south"):
        for row in [["time", "EUR/MWh"], *hourly("2031-01-15", 24)]:
            (book[name] if name in book else book.create_sheet(name)).append(row)
    book.save(tmp_path / "prices.xlsx")
    with pytest.raises(shopgym.InputError, match="'north' and 'south' hold prices; choose with --price-where sheet="):
        shopgym.load(shop, prices=tmp_path / "prices.xlsx")
    prices = shopgym.load(shop, prices=tmp_path / "prices.xlsx", price_where={"sheet": "South"}).prices
    assert (len(prices), prices[1]) == (24, 0.001125)
    assert "from the sheet 'south', and not from 'Sheet', 'north'" in report()
