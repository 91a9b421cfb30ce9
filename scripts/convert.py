from . import options


def convert(
    source: options.Source,
    out: options.InstanceOut,
    problem: options.Problem = None,
    layout: options.Format = None,
    factories: options.Factories = None,
) -> None:
    """Write a benchmark file or a built-in instance as JSON."""
    from ..problems.loading import load

    instance = load(source, problem, format=layout, factories=factories)
    instance.save(out)
    print(f"{out}: {instance.problem} instance {instance.name}: {instance.summary()}")
