"""The agents that come with shopgym. Each one's folder has the recipe that made it."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from .agent import Agent
from .loading import load_agent
from .rollouts import as_solver

FOLDER = Path(__file__).parent.parent / "weights"
CONTROLLERS = ("control", "tuned")
# The solvers, and their folders' endings.
SOLVERS = {
    "ppo-dispatch": "dispatch",
    "ppo-operators": "operators",
    **{name: name for name in ("policy", *CONTROLLERS)},
}


def folder_of(problem: str, ending: str) -> Path:
    return FOLDER / f"{problem}-{ending.lower()}"


def shipped_solvers(problem: str) -> list[str]:
    return [name for name, ending in SOLVERS.items() if folder_of(problem, ending).is_dir()]


@cache
def shipped_agent(problem: str, ending: str) -> Agent:
    return load_agent(folder_of(problem, ending))


def shipped_solver(problem: str, name: str) -> Callable[..., None]:
    return as_solver(shipped_agent(problem, SOLVERS[name]))
