from datetime import UTC, timedelta
from pathlib import Path

import numpy as np
import pytest

import shopgym
from support import DATA, example, needs_data

pytestmark = pytest.mark.filterwarnings("ignore:.* gives no unit")


def comma(price):
    return f"{price:.2f}".replace(".", ",")


def numbered(rows):
    """(day, the period's number in it from 1, price)"""
    return [
        (at, 1 + sum(other.date() == at.date() for other, _ in rows[:index]), price)
        for index, (at, price) in enumerate(rows)
    ]


STYLES = {
    "ranges": lambda rows, step: [
        '"MTU (CET/CEST)","Price [EUR/MWh]","Currency","BZN|X"',
        *(f'"{at:%d.%m.%Y %H:%M} - {at + step:%d.%m.%Y %H:%M}","{price}","EUR"' for at, price in rows),
    ],
    "decimal comma": lambda rows, step: [
        "sep=;",
        "Preise vom 01.01.2024",
        "",
        "Datum;Preis [€/MWh]",
        *(f"{at:%d.%m.%Y %H:%M};{comma(price)}" for at, price in rows),
        "Quelle: Börse",
    ],
    "thousands": lambda rows, step: [
        "time,price (EUR/MWh)",
        *(f'{at:%Y-%m-%d %H:%M},"{price:,.2f}"' for at, price in rows),
    ],
    "offsets": lambda rows, step: ["time\tEUR per MWh", *(f"{at.isoformat()}\t{price}" for at, price in rows)],
    "utc and local": lambda rows, step: [
        "HourDK|HourUTC|Area|Spot (DKK/MWh)",
        *(f"{at:%Y-%m-%d %H:%M}|{at.astimezone(UTC):%Y-%m-%d %H:%M}|DK1|{price}" for at, price in rows),
    ],
    "american": lambda rows, step: [
        "Start,LMP ($/MWh),Load (MW)",
        *(f"{at.month}/{at.day}/{at:%Y %I:%M:%S %p},{price},900" for at, price in rows),
    ],
    "month names": lambda rows, step: [
        "Start date;End date;X [€/MWh]",
        *(f"{at:%b %d, %Y %I:%M %p};{at + step:%b %d, %Y %I:%M %p};{price}" for at, price in rows),
    ],
    "time apart": lambda rows, step: [
        "Date;From;To;Price",
        ";;;EUR/MWh",
        *(f"{at:%d/%m/%Y};{at:%H:%M};{at + step:%H:%M};{comma(price)}" for at, price in rows),
    ],
    "range apart": lambda rows, step: [
        "Prices in EUR/MWh",
        "Date,Hours,SYS",
        *(f"{at:%d-%m-%Y},{at:%H:%M}-{at + step:%H:%M},{price}" for at, price in rows),
    ],
    "periods": lambda rows, step: [
        "Date,Period,Price,Unit",
        *(f"{at:%Y%m%d},{number},{price},EUR/MWh" for at, number, price in numbered(rows)),
    ],
    "date in three cells": lambda rows, step: [
        "Precio (EUR/MWh);",
        *(f"{at:%Y;%m;%d};{number};{price};" for at, number, price in numbered(rows)),
        "*",
    ],
    "unix time in cents": lambda rows, step: [
        "start,price ct/kWh",
        *(f"{int(at.timestamp()) * 1000},{price / 10:.3f}" for at, price in rows),
    ],
    "no header, per kWh": lambda rows, step: [f"{at:%Y-%m-%d %H:%M:%S},A,{price / 1000:.5f}" for at, price in rows],
    "spaces": lambda rows, step: [f"{at:%Y-%m-%d}  {at:%H:%M}  {price / 1000:.5f}" for at, price in rows],
}


@pytest.mark.parametrize("minutes", [15, 30, 60])
@pytest.mark.parametrize("start", ["2024-05-06", "2024-03-30", "2024-10-26"], ids=["plain", "spring", "autumn"])
@pytest.mark.parametrize("style", STYLES)
def test_every_style_gives_the_same_prices_oldest_or_newest_first(read, series, style, start, minutes):
    rows = series(start, minutes=minutes)
    lines = STYLES[style](rows, timedelta(minutes=minutes))
    data = [
        index
        for index, line in enumerate(lines)
        if line[:2].strip('"/').isdigit() or (line[4:6].isdigit() and line[6] == ",")
    ]
    assert len(data) == len(rows)
    backwards = lines[: data[0]] + lines[data[0] : data[-1] + 1][::-1] + lines[data[-1] + 1 :]
    for found in (read(lines), read(backwards)):
        np.testing.assert_allclose(found.prices, [price / 1000 for _, price in rows], atol=1e-9)
        assert found.slot_hours == minutes / 60


def plain(rows, form="%d.%m.%Y %H:%M"):
    return ["time;price", *(f"{at.strftime(form)};{price}" for at, price in rows)]


def test_american_clock_changes_and_hours_ending(read, series):
    for start in ("2024-03-09", "2024-11-02"):
        rows = series(start, zone="America/Chicago")
        lines = ["Date,Hour Ending,Price", *(f"{at:%m/%d/%Y},{at.hour + 1:02}:00,{price}" for at, price in rows)]
        assert read(lines).prices.tolist() == [price for _, price in rows]


@pytest.mark.parametrize(("header", "cell"), [("time;price", ""), ("time;price", "N/A"), ("MTU (CET/CEST);price", "0")])
def test_a_listed_hour_that_does_not_exist_is_dropped(read, series, header, cell):
    rows = series("2024-03-31", days=1)
    lines = plain(rows)
    assert read([header, *lines[1:3], f"31.03.2024 02:00;{cell}", *lines[3:]]).prices.tolist() == [
        price for _, price in rows
    ]


def test_a_market_that_goes_over_to_quarter_hours(read, series):
    hours, quarters = series("2025-09-30", days=1), series("2025-10-01", days=2, minutes=15)
    found = read(plain(hours + quarters))
    assert found.prices.tolist() == [price for _, price in hours for _ in range(4)] + [price for _, price in quarters]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda lines: lines[:3] + lines[4:],
            "line 4: there is a gap: no price from 2024-05-05 02:00 until 2024-05-05 03:00",
        ),
        (lambda lines: lines[:25] + lines[49:], "line 26: there is a gap: no price from 2024-05-06 00:00"),
        (
            lambda lines: [*lines[:3], "05.05.2024 02:00;-", *lines[4:]],
            "line 4: there is a gap: no price for 2024-05-05 02:00",
        ),
        (lambda lines: lines[:4] + lines[3:], "line 5: 2024-05-05 02:00 is on line 4 too"),
        (lambda lines: [*lines[:3], "05.05.2024 02:00;cheap", *lines[4:]], "line 4: 'cheap' is not a number"),
        (lambda lines: [*lines[:3], "35.05.2024 02:00;1", *lines[4:]], "line 4: '35.05.2024 02:00' is not a date"),
        (lambda lines: [*lines[:3], "05.05.2024 02:10;1", *lines[4:]], "line 4: there is a gap"),
        (lambda lines: lines[:1], "no row has both a date and a price"),
        (lambda lines: lines[:2], "line 2: .* no time of day"),
        (
            lambda lines: [line.replace(".", ",").replace(",", ".", 2).replace(";", ",") for line in lines],
            "decimal comma",
        ),
    ],
)
def test_a_fault_is_named_with_its_line(read, series, edit, message):
    with pytest.raises(shopgym.InputError, match=f"prices.csv: .*{message}"):
        read(edit(plain(series("2024-05-05"))))


def test_unpublished_hours_at_the_end_are_left_out_but_not_at_the_start(read, series):
    lines = plain(series("2024-05-06", days=1))
    assert len(read([*lines[:-1], "06.05.2024 23:00;-"]).prices) == 23
    with pytest.raises(shopgym.InputError, match="line 2: there is a gap"):
        read([lines[0], "06.05.2024 00:00;-", *lines[2:]])


def test_an_open_order_of_day_and_month_is_asked_for(read, series):
    lines = plain(series("2024-05-06", days=1), "%d/%m/%Y %H:%M")
    with pytest.raises(
        shopgym.InputError, match=r"line 2: the dates could start on 06 May 2024 or on 05 June 2024.*--date-order"
    ):
        read(lines)
    assert len(read(lines, date_order="mdy").prices) == 24


def test_several_price_columns_are_listed_and_can_be_chosen(read, series):
    lines = [
        "time;DE [EUR/MWh];DE-AT [EUR/MWh];FR [ct/kWh];old [EUR/MWh]",
        *(f"{at:%d.%m.%Y %H:%M};1000;2000;300;-" for at, _ in series("2024-05-06")),
    ]
    with pytest.raises(
        shopgym.InputError, match=r"--price-column: 'DE \[EUR/MWh\]', 'DE-AT \[EUR/MWh\]', 'FR \[ct/kWh\]'$"
    ):
        read(lines)
    assert [read(lines, price_column=name).prices[0] for name in ("DE [EUR/MWh]", "DE", "de-at", "4")] == [1, 1, 2, 3]
    with pytest.raises(shopgym.InputError, match="no price columns like 'NL'"):
        read(lines, price_column="NL")


def test_an_instance_with_its_own_slots_keeps_them_and_its_work(read, series):
    own = example("tariff-small")[0]
    quarters, hours = series("2024-05-06", minutes=15), series("2024-05-06")
    averaged = read(plain(quarters), own)
    np.testing.assert_allclose(averaged.prices, np.reshape([price for _, price in quarters], (-1, 4)).mean(axis=1))
    held = read(plain(hours), own.to_dict() | {"slot_hours": 0.5})
    np.testing.assert_allclose(held.prices, np.repeat([price for _, price in hours], 2))
    assert (averaged.slot_hours, held.slot_hours, held.time.tolist(), held.deadline) == (1, 0.5, own.time.tolist(), 36)


def test_the_command_says_what_it_read(command, series):
    Path("shop.txt").write_text("3 2\n2 1\n1 2 3\n4 5 6\n")
    Path("prices.csv").write_text("\n".join(STYLES["ranges"](series("2024-10-26", minutes=30), timedelta(minutes=30))))
    status, out, errors = command("convert", "shop.txt", "--prices", "prices.csv", "--out", "shop.json")
    assert (status, errors, shopgym.load("shop.json").slot_hours) == (0, [], 0.5)
    assert out.splitlines()[1] == (
        "prices.csv: read 146 prices from 'Price [EUR/MWh]', in EUR/MWh, converted to per kWh; 2024-10-26 00:00 to "
        "2024-10-29 00:00 in steps of 30 minutes; the hour from 2024-10-27 02:00 comes twice and is kept twice"
    )
    assert command("solve", "ta001", "--prices", "prices.csv")[0] == 2


@needs_data
@pytest.mark.parametrize(
    ("name", "column", "count", "hours", "first", "last"),
    [
        ("entsoe_old_DE_60min_2024-05.csv", None, 168, 1, 0.08286, 0.03561),
        ("entsoe_new_FI_15min_2025-10.csv", None, 672, 0.25, 0.03765, 0.00151),
        ("octopus_agile_30min_noheader.csv", None, 336, 0.5, 3.969, 5.376),
        ("smard_60min_autumn_dst.csv", "Deutschland", 169, 1, 0.06148, 0.06243),
    ],
)
def test_real_exports(shop, name, column, count, hours, first, last):
    found = shopgym.load(shop, prices=DATA / "prices" / name, price_column=column)
    assert (len(found.prices), found.slot_hours, found.prices[0], found.prices[-1]) == (count, hours, first, last)
