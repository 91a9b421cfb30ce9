from typing import Annotated

from typer import Argument

from . import options


def check(
    source: options.Source,
    path: Annotated[str, Argument(metavar="RESULT", help="A result saved as JSON.")],
    problem: options.Problem = None,
    layout: options.Format = None,
    factories: options.Factories = None,
    prices: options.Prices = None,
    price_column: options.PriceColumn = None,
    date_order: options.DateOrder = None,
) -> None:
    """Check every schedule of a result, and the objective values claimed for it."""
    from ..problems.checking import check_result
    from ..problems.errors import CheckError, located
    from ..problems.loading import load
    from ..problems.result import load_result

    result = load_result(path)
    instance = load(
        source,
        problem or result.problem,
        format=layout,
        factories=factories,
        prices=prices,
        price_column=price_column,
        date_order=date_order,
    )
    with located(path):
        check_result(instance, result)
        if not result.solutions:
            raise CheckError(f"holds no solution; its status is {result.status}")
    count = len(result.solutions)
    print(f"{path}: ok: {count} feasible schedule{'s' * (count != 1)} of {instance.name}, with the values claimed")
