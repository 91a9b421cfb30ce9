from . import options


def convert(
    source: options.Source,
    out: options.InstanceOut,
    problem: options.Problem = None,
    layout: options.Format = None,
    factories: options.Factories = None,
    prices: options.Prices = None,
    price_column: options.PriceColumn = None,
    date_order: options.DateOrder = None,
) -> None:
    """Write a benchmark file or a built-in instance as JSON."""
    from ..problems.files import require_apart
    from ..problems.loading import load

    instance = load(
        source,
        problem,
        format=layout,
        factories=factories,
        prices=prices,
        price_column=price_column,
        date_order=date_order,
    )
    require_apart(prices, out)
    instance.save(out)
    print(f"{out}: {instance.problem} instance {instance.name}: {instance.summary()}")
