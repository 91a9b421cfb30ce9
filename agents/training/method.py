"""A method: the agents that one way of training makes from several seeds."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ...tools.errors import InputError, located
from ...tools.files.paths import PathLike, as_path
from ..playing.agent import Agent
from ..playing.loading import load_agent
from .curves import CURVE, Checkpoint, read_curve


class Method(Sequence[Agent]):
    """A sequence of agents that were trained in the same way, each from its own seed.

    Get one from `train` with `seeds`, or from `load_method`. In `compare` it is one entry, whose tests allow for the
    luck of training. `solve` plays its agent with the best validation score.

    Args:
        agents: The agents, which must play one environment and have different seeds.
        curves: The learning curve of each, if they are known.

    Attributes:
        curves: For each agent, the checkpoints of its training. The list is empty where they are not known.

    Raises:
        InputError: If there is no agent, if two have the same seed, or if they play different environments.
    """

    def __init__(self, agents: Iterable[Agent], curves: Iterable[list[Checkpoint]] | None = None) -> None:
        self._agents = tuple(agents)
        self.curves = [[] for _ in self._agents] if curves is None else list(curves)
        seeds = [agent.seed for agent in self._agents]
        if not seeds or len(set(seeds)) < len(seeds):
            raise InputError(f"a method needs one or more agents with different seeds, and these have {seeds}")
        if len(self.curves) != len(seeds):
            raise InputError(f"curves: expected one for each of the {len(seeds)} agents, found {len(self.curves)}")
        if len(played := {agent.env_id for agent in self._agents}) > 1:
            raise InputError(f"a method's agents must play one environment, not {' and '.join(sorted(played))}")

    def __len__(self) -> int:
        return len(self._agents)

    def __getitem__(self, index: Any) -> Any:
        return self._agents[index]

    def __repr__(self) -> str:
        return f"<method for {self[0].env_id}, trained from the seeds {[agent.seed for agent in self]}>"

    def best(self) -> Agent:
        """Choose the agent to put to use. Its results alone would flatter the method, so compare the whole.

        Returns:
            The agent with the highest validation score, or the first if there are no curves.
        """
        scores = [max((point.validation_return for point in curve), default=-float("inf")) for curve in self.curves]
        return self._agents[scores.index(max(scores))]


def seed_folder(folder: Path, seed: int) -> Path:
    return folder / f"seed-{seed}"


def seed_folders(folder: Path) -> dict[int, Path]:
    """By seed, in rising order. A folder that holds one agent has none."""
    if (folder / "agent.json").exists():
        return {}
    named = (path for path in folder.glob("seed-*") if path.is_dir() and re.fullmatch(r"seed-[0-9]+", path.name))
    return dict(sorted((int(path.name.removeprefix("seed-")), path) for path in named))


def load_method(folder: PathLike) -> Method:
    """Read the agents of a training with several seeds. This needs no torch, and unpickles nothing.

    Args:
        folder: The folder that holds `seed-0`, `seed-1` and so on. The folder of a single run gives a method of one
            agent.

    Returns:
        The method, with the best agent of each seed.

    Raises:
        InputError: If an agent cannot be read, or a seed has not been trained yet.
    """
    runs = list(seed_folders(as_path(folder)).values())
    for run in runs:
        if not (run / "agent.json").exists():
            raise InputError(f"{run}: holds no agent yet; finish the training with --resume, or remove this folder")
    runs = runs or [as_path(folder)]
    agents = [load_agent(run) for run in runs]
    for agent in agents:
        agent._folder = as_path(folder).resolve()  # so that no code is run from any part of it
    curves = [read_curve(run) if (run / CURVE).exists() else [] for run in runs]
    with located(folder):
        return Method(agents, curves)
