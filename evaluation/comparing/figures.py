"""The pictures of a comparison. A solver or an operator has one colour in all of them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ...agents.training.curve_plots import curves_figure
from ...problems.drawing import schedule_figure
from ...problems.loading.sources import load
from ...problems.result import load_result
from ...tools.charts import colour_of
from ...tools.charts.figures import describe_values, literal, new_figure
from ..plots import front_figure, line_style, spread_figure
from ..statistics import Statistics
from .design import Design
from .folder import Folder, slug
from .jobs import MOST_STATES, Key
from .summary import Comparison

SHOWN = 6  # instances

Picture = tuple[str, str, str, Any]  # the report's section, the file's stem, a caption, the figure


def pictures(folder: Folder, design: Design, comparison: Comparison) -> Iterator[Picture]:
    if comparison.statistics.instances:
        labels = [comparison.label(entry) for entry in design.entries]
        yield "ranking", "ranking", "The means, in the order of the mean ranks", _ranking(comparison.statistics, labels)
    yield from _learning_curves(design, comparison)
    if len(comparison.progress):
        yield "progress", "progress", "The mean over all instances and seeds", _progress(comparison.progress)
    for solver, use in comparison.operators.groupby("solver", sort=False):
        yield (
            "operators",
            f"{slug(solver)}-operators",
            solver,
            _operators(solver, use, sorted(set(comparison.operators["operator"]))),
        )
    for solver, settings in comparison.steering.groupby("solver", sort=False):
        yield "steering", f"{slug(solver)}-steering", solver, _steering(solver, settings)
    for solver, values in comparison.q_tables.groupby("solver", sort=False):
        yield "q_tables", f"{slug(solver)}-q-table", solver, _heat_map(solver, values)
    solved = comparison.runs[comparison.runs["onvg"] > 0]
    names = solved["instance"].unique()
    for place in np.unique(np.linspace(0, len(names) - 1, min(len(names), SHOWN)).round().astype(int)):
        yield from _of_instance(folder, design, comparison, names[place])


def _learning_curves(design: Design, comparison: Comparison) -> Iterator[Picture]:
    """A picture for each environment, since their returns have different scales."""
    by_env: dict[str, dict[str, list[Any]]] = {}
    for each in design.trained.values():
        if each.curve:
            by_env.setdefault(each.env_id, {}).setdefault(comparison.label(each.entry), []).append(each.curve)
    colours = {comparison.label(entry): line_style(number)["color"] for number, entry in enumerate(design.entries)}
    for env_id, methods in by_env.items():
        yield (
            "curves",
            f"{slug(env_id.rpartition('/')[2].lower())}-curves",
            env_id,
            curves_figure(methods, colours=colours),
        )


def _key_of(run: pd.Series, design: Design) -> Key:
    """For a row of `runs`."""
    solvers = design.entries[run["solver"]]
    solver = next(name for name in solvers if len(solvers) == 1 or design.trained[name].seed == run["training_seed"])
    return Key(run["instance"], solver, int(run["seed"]))


def _of_instance(folder: Folder, design: Design, comparison: Comparison, name: str) -> Iterator[Picture]:
    runs, objectives = comparison.runs[comparison.runs["instance"] == name], comparison.scales[name]["objectives"]
    by_solver = dict(list(runs.groupby("solver", sort=False)))
    if len(objectives) == 1:
        values = {comparison.label(solver): each[objectives[0]] for solver, each in by_solver.items()}
        yield "fronts", f"{slug(name)}-runs", f"{name}: every run", spread_figure(values, objectives[0], name)
    else:
        medians = []
        for solver, each in by_solver.items():
            median = each.sort_values("hypervolume", kind="stable").iloc[len(each) // 2]
            outcome = folder.read(_key_of(median, design), len(objectives))
            medians.append(
                (comparison.label(solver), np.reshape(outcome.front if outcome else [], (-1, len(objectives))))
            )
        yield (
            "fronts",
            f"{slug(name)}-fronts",
            f"{name}: each solver's median run",
            front_figure(medians, objectives, name),
        )
    best = runs.loc[runs[objectives[0]].idxmin()]
    solution = load_result(folder.run_path("results", _key_of(best, design))).best()
    figure = schedule_figure(load(folder.instance_path(name)), solution.schedule, describe_values(solution.objectives))
    agent = "" if pd.isna(best.get("training_seed")) else f" and training seed {best['training_seed']}"
    yield (
        "schedules",
        f"{slug(name)}-gantt",
        f"{name}: the least {objectives[0]}, by {comparison.label(best['solver'])} with seed {best['seed']}{agent}",
        figure,
    )


def _ranking(statistics: Statistics, labels: list[str]) -> Any:
    """A line for each solver, with its mean, its interval, and a tick for each agent of a method."""
    ranking = statistics.ranking
    figure = new_figure(9, 1.1 + 0.36 * len(ranking))
    axes = figure.add_subplot()
    for line, row in enumerate(ranking.itertuples()):
        colour = line_style(labels.index(row.solver))["color"]
        axes.plot([row.low, row.high], [line, line], color=colour, linewidth=5, alpha=0.4, solid_capstyle="butt")
        axes.plot(row.mean, line, "o", color=colour)
        for mean in statistics.seed_means.get(row.solver, []):
            axes.plot(mean, line, "|", color="0.15", markersize=13)
    axes.set_yticks(range(len(ranking)), [literal(name, 50) for name in ranking["solver"]])
    better = "higher" if statistics.measure == "hypervolume" else "lower"
    axes.set(xlabel=f"mean {statistics.measure} ({better} is better)", ylim=(len(ranking) - 0.5, -0.5))
    axes.grid(axis="x", alpha=0.3)
    return figure


def _progress(progress: pd.DataFrame) -> Any:
    figure, measure = new_figure(9, max(4.2, 0.25 * progress["solver"].nunique())), progress.columns[-1]
    axes, groups = figure.add_subplot(), list(progress.groupby("solver", sort=False))
    for number, (_, curve) in enumerate(groups):
        axes.plot(100 * curve["share"], curve[measure], markersize=4, **line_style(number))
    axes.set(xscale="log", xlabel="budget spent (%)", ylabel=f"mean {measure}", xlim=(0.9, 110))
    axes.set_xticks([1, 2, 5, 10, 20, 50, 100], [1, 2, 5, 10, 20, 50, 100])
    axes.grid(alpha=0.3)
    figure.legend(axes.lines, [literal(solver) for solver, _ in groups], loc="outside right upper", frameon=False)
    return figure


def _heat_map(solver: str, values: pd.DataFrame) -> Any:
    """The colours are on each state's own range, since only the order within a state decides anything."""
    table = values.pivot_table("value", "state", "operator")[values["operator"].unique()][:MOST_STATES]
    least, most = table.min(axis=1), table.max(axis=1)
    shades = table.sub(least, axis=0).div((most - least).replace(0, 1), axis=0).to_numpy()
    figure = new_figure(9, 1.9 + 0.3 * len(table))
    axes = figure.add_subplot()
    image = axes.imshow(shades, cmap="Blues", vmin=0, vmax=1, aspect="auto")
    for (line, column), value in np.ndenumerate(table.to_numpy()):
        if np.isfinite(value):
            colour = "white" if shades[line, column] > 0.6 else "black"
            axes.text(column, line, f"{value:.2f}", ha="center", va="center", fontsize=7, color=colour)
    axes.set_xticks(range(table.shape[1]), [*map(literal, table)], rotation=35, ha="right", rotation_mode="anchor")
    axes.set_yticks(range(len(table)), [literal(state, 50) for state in table.index])
    axes.set(xlabel="operator", ylabel="state", title=literal(solver))
    figure.colorbar(image, ticks=[0, 1]).set_ticklabels(["worst in\nthe state", "best in\nthe state"])
    return figure


def _steering(solver: str, settings: pd.DataFrame) -> Any:
    figure = new_figure(9, 4.2)
    axes = figure.add_subplot()
    for number, (dial, curve) in enumerate(settings.groupby("dial", sort=False)):
        axes.plot(10 * curve["tenth"] + 5, curve["setting"], markersize=4, label=literal(dial), **line_style(number))
    axes.set(xlabel="budget spent (%)", ylabel="setting", xlim=(0, 100), ylim=(-1.05, 1.05), title=literal(solver))
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right upper", frameon=False)
    return figure


def _operators(solver: str, use: pd.DataFrame, names: list[str]) -> Any:
    shares = use.pivot_table(index="operator", columns="tenth", values="evaluations", aggfunc="sum")
    shares = 100 * shares / shares.sum().clip(lower=1)
    figure = new_figure(9, 4.2)
    axes, bottom = figure.add_subplot(), np.zeros(shares.shape[1])
    for operator, values in shares.iterrows():
        axes.bar(
            10 * shares.columns + 5,
            values,
            9.4,
            bottom,
            color=colour_of(names.index(operator)),
            label=literal(operator),
            edgecolor="white",
            linewidth=0.4,
        )
        bottom = bottom + values.to_numpy()
    axes.set(xlabel="budget spent (%)", ylabel="evaluations (%)", xlim=(0, 100), ylim=(0, 100), title=literal(solver))
    figure.legend(loc="outside right upper", frameon=False, fontsize=8, reverse=True)
    return figure
