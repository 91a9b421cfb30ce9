"""What the markets' own exports leave unsaid. All of these price per MWh."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from .table import Table


@dataclass(frozen=True)
class Market:
    """Columns are given as patterns for their names, in lower case and with only letters and digits kept."""

    name: str = ""
    signs: tuple[str, ...] = ()  # columns that are all there
    title: str = ""  # or else, a pattern that the title has
    header: tuple[str, ...] = ()  # for an export that has none
    price: str = ""  # the whole price, beside its parts and its forecasts
    usual_rows: Mapping[str, str] = field(default_factory=dict)  # column: value, of the rows that hold that price
    zone: str | None = None  # whose clock changes its times follow
    date_order: str | None = None
    ending_up_to: int = 0  # stamps that are at most so many minutes apart end their interval
    hour_ending: str = ""  # hours from 1 to 24
    interval: str = ""  # parts of that hour, from 1
    intervals_per_hour: int = 1
    second_time: tuple[str, str] = ("", "")  # the column and value that mark an hour when it comes again


_NO_CHANGES = "UTC"
_IESO = Market("IESO", zone=_NO_CHANGES, price="hoep|lmp", hour_ending="(delivery)?hour")
_ERCOT = Market(
    "ERCOT",
    price="settlementpointprice|lmp",
    zone="America/Chicago",
    date_order="mdy",
    hour_ending="deliveryhour|hourending",
    interval="deliveryinterval",
    intervals_per_hour=4,
    second_time=("dstflag|repeatedhourflag", "y|true"),
)
_GME = Market("GME", price="pun(index)?(gme)?|price", zone="Europe/Rome", date_order="dmy")
_OMIE = Market("OMIE", zone="Europe/Madrid", date_order="dmy")
_NORD_POOL = Market("Nord Pool", zone="Europe/Berlin", date_order="dmy")
_NORDIC_AREA = "(se[1-4]|no[1-5]|dk[12])(price)?(eur|sek|nok|dkk)?"
_MARKETS = (
    Market(
        "AEMO",
        signs=("settlementdate", "rrp|spotpricemwh"),
        price="rrp|spotpricemwh",
        usual_rows={"intervention": "0"},
        zone=_NO_CHANGES,
        date_order="dmy",
        ending_up_to=30,
    ),
    Market(
        "PJM",
        signs=("datetime(beginning|ending)(utc|ept)", "(totallmp|systemenergyprice|congestionprice)(da|rt)"),
        price="totallmp(da|rt)",
        usual_rows={"rowiscurrent": "true"},
        zone="America/New_York",
        date_order="mdy",
    ),
    Market(
        "CAISO",
        signs=("intervalstarttimegmt", "lmptype"),
        price="mw|prc|value|lmpprc",
        usual_rows={"lmptype|xmldataitem": "lmp|lmp_prc"},
        date_order="mdy",
    ),
    replace(_ERCOT, signs=("deliverydate", "settlementpointprice")),
    replace(_ERCOT, signs=("deliverydate|scedtimestamp", "dstflag|repeatedhourflag", "lmp")),
    replace(_ERCOT, signs=("operday", "(hb|lz)(busavg|hubavg|houston|north|south|west)")),
    replace(_IESO, signs=("(delivery)?hour", "hoep")),
    replace(_IESO, signs=("deliveryhour", "pricinglocation", "lmp"), interval="interval", intervals_per_hour=12),
    replace(_OMIE, title=r"^MARGINALPDBC(PT)?\b", header=("year", "month", "day", "period", "Portugal", "Spain")),
    replace(_OMIE, title=r"\bOM(IE|EL) - Mercado"),
    replace(_GME, signs=("(data|date)+(yyyymmdd)?", "(ora|hour)+", "pun(index)?(gme)?|nord|cnor|csud|sici|sard")),
    replace(_GME, signs=("flowdate", "hour", "zone", "price")),
    replace(_NORD_POOL, signs=("sys|system(price)?", _NORDIC_AREA)),
    replace(_NORD_POOL, signs=("hours|deliverystart(cet)?", _NORDIC_AREA)),
    Market(
        "NYISO",
        signs=(".*timestamp|easterndatehour", ".*lbmp.*"),
        price=".*lbmp.*",
        zone="America/New_York",
        date_order="mdy",
        ending_up_to=15,
        second_time=("timezone", "est"),
    ),
)


def recognise(table: Table) -> tuple[Market, Table]:
    """The market, which is nameless if it is none of these, and the table with what its export leaves out."""
    market = next((each for each in _MARKETS if _is_from(each, table)), Market())
    if len(market.header) == len(table.header) and not any(table.header):
        table = replace(table, header=list(market.header))
    return market, table.with_date_of_title() if market.name else table


def _is_from(market: Market, table: Table) -> bool:
    if market.title:
        return any(re.search(market.title, cell) for cell in table.titles)
    return all(columns_like(table, sign) for sign in market.signs)


def columns_like(table: Table, pattern: str) -> list[int]:
    names = (re.sub(r"[\W_]", "", name.lower()) for name in table.header)
    return [index for index, name in enumerate(names) if name and re.fullmatch(pattern, name)]
