"""The arguments and flags that several subcommands share."""

from typing import Annotated

from typer import Argument, Option

Source = Annotated[str, Argument(metavar="INSTANCE", help="An instance file, or a built-in name such as ta001.")]
Problem = Annotated[str | None, Option(metavar="P", help="The problem, where a text file could be of several.")]
Format = Annotated[str | None, Option("--format", metavar="F", help="The file's layout, where it fits several.")]
Factories = Annotated[int | None, Option(metavar="N", help="Change the number of factories.")]
Prices = Annotated[str | None, Option(metavar="CSV", help="Take electricity prices from a market's export.")]
PriceColumn = Annotated[str | None, Option(metavar="NAME", help="Its column: a name, part of one, or a number.")]
DateOrder = Annotated[
    str | None, Option(metavar="dmy|mdy", help="Its order of day and month, if the rows leave it open.")
]
Objectives = Annotated[str | None, Option(metavar="A,B", help="The objectives. [default: the problem's own]")]
Seconds = Annotated[float | None, Option(metavar="X", help="A budget in seconds, compilation left out.")]
Evaluations = Annotated[int | None, Option(metavar="N", help="A budget in evaluations; the result is repeatable.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Settings = Annotated[
    list[str] | None, Option("--set", metavar="NAME=VALUE", help="A named parameter. May be repeated.")
]
InstanceOut = Annotated[str, Option(metavar="FILE", help="The JSON file to write.")]
Folder = Annotated[str, Option(metavar="DIR", help="The folder to write.")]
