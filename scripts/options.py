"""The arguments and flags that several subcommands share."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

from typer import Argument, Option

Source = Annotated[str, Argument(metavar="INSTANCE", help="An instance file, or a built-in name such as ta001.")]
Objectives = Annotated[str | None, Option(metavar="A,B", help="The objectives. [default: the problem's own]")]
Seconds = Annotated[float | None, Option(metavar="X", help="A budget in seconds, compilation left out.")]
Evaluations = Annotated[int | None, Option(metavar="N", help="A budget in evaluations; the result is repeatable.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A named parameter. May be repeated.")
]
InstanceOut = Annotated[str, Option(metavar="FILE", help="The file to write: JSON, or tables as .xlsx or .csv.")]
Folder = Annotated[str, Option(metavar="DIR", help="The folder to write.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Local processes, of one thread each. [default: 1]")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler, such as tcp://node:8786.")]
RetryFailed = Annotated[bool, Option("--retry-failed", help="Make the runs that failed again.")]

Reading = dict[str, Any]  # the keywords of `load`
_READING = {
    "problem": Annotated[str | None, Option(metavar="P", help="The problem, where a text file could be of several.")],
    "format": Annotated[str | None, Option(metavar="F", help="The file's layout, where it fits several.")],
    "pick": Annotated[str | None, Option(metavar="NAME|NUMBER", help="One instance of a file that holds several.")],
    "column": Annotated[
        list[str] | None,
        Option(metavar="NAME=HEADING", help="A table's own heading, as in time=Dauer. May be repeated."),
    ],
    "lists": Annotated[
        str | None, Option(metavar="choice|route|names", help="What several machines in one cell mean, if it is open.")
    ],
    "origin": Annotated[str | None, Option(metavar="DATE_TIME", help="When time 0 is. Schedules then show dates.")],
    "time_unit": Annotated[str | None, Option(metavar="s|min|h|d", help="What a plain number means.")],
    "factories": Annotated[int | None, Option(metavar="N", help="Change the number of factories.")],
    "prices": Annotated[str | None, Option(metavar="FILE", help="Take electricity prices from an export or a tariff.")],
    "price_column": Annotated[str | None, Option(metavar="NAME", help="Its column: a name, part of one, or a number.")],
    "price_unit": Annotated[str | None, Option(metavar="kWh|MWh|cent/kWh", help="What its prices are per.")],
    "price_where": Annotated[
        list[str] | None, Option(metavar="COLUMN=VALUE", help="Keep only these of its rows. May be repeated.")
    ],
    "price_dates": Annotated[str | None, Option(metavar="FROM..TO", help="Use only these of its days.")],
    "date_order": Annotated[
        str | None, Option(metavar="dmy|mdy", help="The order of day and month, if a file leaves it open.")
    ],
}


_PAIRS = {"price_where": "COLUMN=VALUE", "column": "NAME=HEADING"}


def _dictionary(flag: str, pairs: list[str]) -> dict[str, str]:
    from ..tools.errors import InputError, located
    from ..tools.parameters import split_pair

    values: dict[str, str] = {}
    with located(f"--{flag.replace('_', '-')}"):
        for pair in pairs:
            name, value = split_pair(pair, _PAIRS[flag])
            if (flag, name) == ("column", "ignore") and name in values:
                values[name] += f",{value}"
            elif values.setdefault(name, value) != value:
                reason = "" if flag == "column" else ", and no row can have both"
                raise InputError(f"{name!r} is given two values{reason}")
    return values


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the flags of `load`, which it gets together as its parameter `reading`."""

    @functools.wraps(command)
    def wrapper(**given: Any) -> None:
        reading = {name: given.pop(name) for name in _READING}
        reading |= {flag: _dictionary(flag, reading[flag]) if reading[flag] else None for flag in _PAIRS}
        command(reading=reading, **given)

    own = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
    kind = inspect.Parameter.KEYWORD_ONLY
    flags = [inspect.Parameter(name, kind, default=None, annotation=hint) for name, hint in _READING.items()]
    vars(wrapper)["__signature__"] = inspect.Signature([*own, *flags])
    wrapper.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
    return wrapper
