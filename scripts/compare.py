from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option
from typer.core import TyperCommand

from . import options
from .terminal import print_table, progress_bar, resumable, say

if TYPE_CHECKING:
    from ..evaluation.comparing.summary import Comparison

_ROWS = 40  # beyond these, the means are taken over the instances too
_SHIPPED = "true"  # as the value of --published


class CompareCommand(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """`--published` may stand without a value, which typer has no way to declare."""
        words = [
            f"{word}={_SHIPPED}" if word == "--published" and following.startswith("--") else word
            for word, following in pairwise([*args, "--"])
        ]
        return super().parse_args(ctx, words)


@options.reads_instances
def compare(
    sources: Annotated[
        list[str],
        Argument(
            metavar="INSTANCE...",
            help="Files, folders, built-in names, ranges like ta01..ta10, or sets like jobshop:small:0..29.",
        ),
    ],
    solvers: Annotated[str, Option(metavar="A,B", help="Such as: ig,small=nsga2[population=20],my_module:my_policy")],
    out: options.Folder,
    reading: options.Reading,
    objectives: options.Objectives = None,
    seeds: Annotated[int, Option(metavar="N", help="Runs of each solver on each instance.")] = 5,
    seconds: options.Seconds = None,
    evaluations: options.Evaluations = None,
    best_known: Annotated[str | None, Option(metavar="CSV", help="Values for the gaps: name, best_known.")] = None,
    jobs: options.Jobs = None,
    scheduler: options.Scheduler = None,
    timeout: Annotated[float | None, Option(metavar="X", help="The seconds after which a run counts as hung.")] = None,
    keep: Annotated[str, Option(metavar="all|best", help="Save all schedules, or each objective's best.")] = "all",
    retry_failed: options.RetryFailed = False,
    control: Annotated[str | None, Option(metavar="SOLVER", help="Test only this one against each other.")] = None,
    group_by: Annotated[str | None, Option(metavar="set|size", help="Make a table of the gaps by group.")] = None,
    published: Annotated[
        str | None,
        Option(metavar="[CSV]", help="Quote figures in it: those we ship, or a file of method, group, gap, source."),
    ] = None,
) -> None:
    """Run several solvers on the same budget, by default 5 seconds. Runs that the folder holds are not repeated."""
    from ..evaluation.comparing.best_known import best_known_values
    from ..evaluation.comparing.experiment import Execution, Experiment, Presentation
    from ..problems.loading.sets import load_with_origins, named_apart

    execution = Execution(jobs, scheduler, timeout, keep, retry_failed)
    loaded = named_apart(load_with_origins(sources, **reading))
    instances, known = [instance for instance, _ in loaded], best_known_values(best_known, loaded)
    shown = Presentation(control, group_by, True if published and published.lower() == _SHIPPED else published)
    experiment = Experiment(instances, solvers, seeds, seconds, evaluations, objectives, known, shown)
    with resumable(out), progress_bar("comparing") as show:
        comparison = experiment.run(out, execution, show)
    _print(comparison)
    print(
        f"{len(comparison.runs)} runs, of which {experiment.reused} were there already. The report is {out}/report.html"
    )
    if len(comparison.groups):
        print(f"The table of groups is in it, and in {out}/tables/groups.tex")
    failed = comparison.runs[comparison.runs["status"] == "failed"]
    for solver, runs in failed.groupby("solver", sort=False):
        say(
            f"warning: {solver} failed in {len(runs)} runs, first on {runs['instance'].iloc[0]}: "
            f"{runs['error'].iloc[0]}"
        )
    if not comparison.runs["onvg"].any():
        say("error: no run found a feasible solution")
        raise typer.Exit(1)


def _print(comparison: "Comparison") -> None:
    table, measure = comparison.labelled(comparison.table), comparison.statistics.measure
    objectives = list(dict.fromkeys(name for scale in comparison.scales.values() for name in scale["objectives"]))
    measures = ["hypervolume", "igd_plus"] if measure == "hypervolume" else [f"arpd_{name}" for name in objectives]
    measures += [name for name in table if name.startswith("gap_")]
    shown = measures if len(table) > _ROWS else objectives + measures
    columns = ["seconds", "evaluations", *comparison.telling(shown)]
    if len(table) > _ROWS:
        table = table.groupby("solver", sort=False)[columns].mean().reset_index()
    else:
        table = table[["instance", "solver", *columns]]
    table = table.astype({"evaluations": float}).round({"seconds": 2, "evaluations": 0})
    print_table(list(table.columns), list(table.itertuples(index=False)))
    print(f"These are means, of each run's best value where an objective is named.\n{comparison.statistics.verdict}")
