from typing import Annotated

from typer import Argument, Option

from . import options
from .terminal import print_table, progress_bar


def compare(
    sources: Annotated[list[str], Argument(metavar="INSTANCE...", help="Instance files or built-in names.")],
    solvers: Annotated[str, Option(metavar="A,B", help="Names, with any parameters: nsga2[population=50],ig")],
    out: options.Folder,
    problem: options.Problem = None,
    layout: options.Format = None,
    factories: options.Factories = None,
    prices: options.Prices = None,
    price_column: options.PriceColumn = None,
    date_order: options.DateOrder = None,
    objectives: options.Objectives = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each solver on each instance.")] = 5,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
) -> None:
    """Run several solvers on the same budget, by default 5 seconds, and print their means."""
    from ..evaluation.comparing import Experiment
    from ..metaheuristics.budget import Budget
    from ..problems.loading import load_all

    instances = load_all(
        sources,
        problem,
        format=layout,
        factories=factories,
        prices=prices,
        price_column=price_column,
        date_order=date_order,
    )
    experiment = Experiment(instances, solvers, seeds, Budget(seconds, evaluations), objectives, out)
    with progress_bar("comparing") as show:
        table = experiment.run(show).table.round({"seconds": 2, "evaluations": 0, "solutions": 1})
    print_table(list(table.columns), list(table.itertuples(index=False)))
    print(
        f"means over {seeds} seed{'s' * (seeds != 1)}; an objective's column is each run's best value. Saved in {out}"
    )
