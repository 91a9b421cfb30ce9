from . import options


@options.reads_instances
def convert(
    source: options.Source,
    out: options.InstanceOut,
    reading: options.Reading,
) -> None:
    """Write a benchmark file or a built-in instance as JSON."""
    from ..problems.files.loading import load
    from ..problems.files.paths import require_apart

    instance = load(source, **reading)
    require_apart(reading["prices"], out)
    instance.save(out)
    print(f"{out}: {instance.problem} instance {instance.name}: {instance.summary()}")
