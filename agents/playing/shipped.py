"""The agents that come with shopgym. Each one's folder has the recipe that made it."""

from functools import cache
from pathlib import Path

from .agent import Agent, load_agent

FOLDER = Path(__file__).parent.parent / "weights"
SOLVERS = {"ppo-dispatch": "Dispatch", "ppo-operators": "Operators"}


def folder_of(problem: str, kind: str) -> Path:
    return FOLDER / f"{problem}-{kind.lower()}"


def shipped_solvers(problem: str) -> list[str]:
    return [name for name, kind in SOLVERS.items() if folder_of(problem, kind).is_dir()]


@cache
def shipped_agent(problem: str, kind: str) -> Agent:
    return load_agent(folder_of(problem, kind))
