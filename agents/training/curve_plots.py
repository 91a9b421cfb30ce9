"""Pictures of learning curves."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...tools.charts.figures import literal, new_figure, require_picture, save_figure
from ...tools.errors import InputError
from ...tools.files.fields import Node
from ...tools.files.paths import PathLike, as_path
from .curves import CURVE, Checkpoint, read_curve
from .method import seed_folders

Curves = Sequence[Sequence[Checkpoint]]  # of one method: a curve for each training seed


def plot_curves(
    folders: Mapping[str, PathLike], path: PathLike | None = None, *, title: str = "", baseline: str = "baseline"
) -> Any:
    """Draw learning curves: the mean validation return against the steps of training.

    A method's line is the mean of its training seeds, and its band runs from the worst seed to the best. Seeds whose
    checkpoints differ are interpolated, over the steps that they all cover. The baseline is a dashed line. Runs that
    were validated on different episodes have a baseline each, and their returns cannot be compared directly.

    Args:
        folders: By label, the folders that `train` wrote. Each holds a single run or several seeds.
        path: Where to save the picture, if anywhere. The name's ending chooses its kind.
        title: The words above the picture.
        baseline: The name of the dashed line.

    Returns:
        The matplotlib figure.

    Raises:
        InputError: If there is no folder, if one holds no learning curve, or if the picture cannot be saved.
    """
    if not isinstance(folders, Mapping) or not folders:
        raise Node(folders, "folders").expected("a dictionary of one or more folders by label")
    if path is not None:
        require_picture(as_path(path))
    figure = curves_figure({str(label): _read_curves(folder) for label, folder in folders.items()}, title, baseline)
    if path is not None:
        save_figure(figure, path)
    return figure


def _read_curves(folder: PathLike) -> Curves:
    """A seed that has not reached its first checkpoint is left out."""
    runs = list(seed_folders(as_path(folder)).values()) or [as_path(folder)]
    curves = [curve for run in runs if (run / CURVE).exists() and (curve := read_curve(run))]
    if not curves:
        raise InputError(f"{folder}: holds no learning curve; give the folder that train wrote")
    return curves


def curves_figure(
    methods: Mapping[str, Curves], title: str = "", baseline: str = "baseline", colours: Mapping[str, str] | None = None
) -> Any:
    colours = colours or {label: f"C{number % 10}" for number, label in enumerate(methods)}
    figure = new_figure(8, 4.2)
    axes, legend = figure.add_subplot(), []
    for label, curves in methods.items():
        line = _draw_method(axes, curves, colours[label])
        legend.append((line, label if len(curves) == 1 else f"{label} ({len(curves)} seeds)"))
    levels = {label: np.mean([curve[-1].baseline_return for curve in curves]) for label, curves in methods.items()}
    first = next(iter(levels.values()))
    if np.allclose(list(levels.values()), first):
        legend.append((axes.axhline(first, color="0.4", linestyle="--"), baseline))
    else:
        for label, level in levels.items():
            legend.append((axes.axhline(level, color=colours[label], linestyle="--"), f"{baseline} of {label}"))
    axes.set(xlabel="training steps", ylabel="mean return on unseen instances", title=literal(title))
    axes.locator_params(axis="x", nbins=6)
    axes.grid(alpha=0.3)
    lines, labels = zip(*legend, strict=True)
    figure.legend(lines, [literal(label, 50) for label in labels], loc="outside right upper", frameon=False)
    return figure


def _draw_method(axes: Any, curves: Curves, colour: str) -> Any:
    """Where only some seeds have checkpoints, each of them is a thin line, since their mean would jump."""
    own_steps = [np.array([point.steps for point in curve]) for curve in curves]
    own_returns = [np.array([point.validation_return for point in curve]) for curve in curves]
    steps = np.unique(np.concatenate(own_steps))
    shared = steps[(steps >= max(each[0] for each in own_steps)) & (steps <= min(each[-1] for each in own_steps))]
    returns = np.array([np.interp(shared, *each) for each in zip(own_steps, own_returns, strict=True)])  # [seed, step]
    line = axes.plot(shared, returns.mean(axis=0), color=colour, marker="o", markersize=3)[0]
    if len(curves) > 1:
        axes.fill_between(shared, returns.min(axis=0), returns.max(axis=0), color=colour, alpha=0.2, linewidth=0)
    if len(shared) < len(steps):
        for each in zip(own_steps, own_returns, strict=True):
            axes.plot(*each, color=colour, alpha=0.4, linewidth=0.7, marker=".", markersize=2)
    return line
