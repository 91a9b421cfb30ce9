"""Gymnasium environments, learning agents and strong baselines for production scheduling.

Importing this registers the environments. The names in `__all__` are the public interface; each is
loaded when first used, so that numba, torch, OR-Tools and matplotlib are imported only if needed.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .problems import registry as _registry  # noqa: F401 (registers the environments)

if TYPE_CHECKING:
    from .agents.playing.agent import Agent
    from .agents.playing.loading import load_agent
    from .agents.playing.policy import Policy
    from .agents.sb3_policy import MaskableRowPolicy, RowPolicy, RowQPolicy
    from .agents.training.curve_plots import plot_curves
    from .agents.training.curves import Checkpoint
    from .agents.training.method import Method, load_method
    from .envs.masking import with_action_mask
    from .envs.multi import multi_agent
    from .envs.sb3 import SB3VecEnv
    from .evaluation.comparing.experiment import compare
    from .evaluation.comparing.summary import Comparison, load_comparison
    from .evaluation.live import LiveShop
    from .evaluation.methods.demonstrations import demonstrations
    from .evaluation.methods.train import train
    from .evaluation.plots import plot_front, plot_gantt
    from .evaluation.solving import check, solve
    from .problems.graphs import disjunctive_graph
    from .problems.instance import Instance
    from .problems.loading.sources import generate, load
    from .problems.result import Result, Solution, load_result
    from .tools.errors import CheckError, InputError

_HOMES = {
    "agents.playing.agent": ("Agent",),
    "agents.playing.loading": ("load_agent",),
    "agents.playing.policy": ("Policy",),
    "agents.sb3_policy": ("MaskableRowPolicy", "RowPolicy", "RowQPolicy"),
    "agents.training.curves": ("Checkpoint",),
    "agents.training.curve_plots": ("plot_curves",),
    "agents.training.method": ("Method", "load_method"),
    "envs.masking": ("with_action_mask",),
    "envs.multi": ("multi_agent",),
    "envs.sb3": ("SB3VecEnv",),
    "evaluation.comparing.experiment": ("compare",),
    "evaluation.comparing.summary": ("Comparison", "load_comparison"),
    "evaluation.live": ("LiveShop",),
    "evaluation.methods.demonstrations": ("demonstrations",),
    "evaluation.methods.train": ("train",),
    "evaluation.plots": ("plot_front", "plot_gantt"),
    "evaluation.solving": ("check", "solve"),
    "tools.errors": ("CheckError", "InputError"),
    "problems.instance": ("Instance",),
    "problems.graphs": ("disjunctive_graph",),
    "problems.loading.sources": ("generate", "load"),
    "problems.result": ("Result", "Solution", "load_result"),
}

__all__ = [
    "Agent",
    "CheckError",
    "Checkpoint",
    "Comparison",
    "InputError",
    "Instance",
    "LiveShop",
    "MaskableRowPolicy",
    "Method",
    "Policy",
    "Result",
    "RowPolicy",
    "RowQPolicy",
    "SB3VecEnv",
    "Solution",
    "check",
    "compare",
    "demonstrations",
    "disjunctive_graph",
    "generate",
    "load",
    "load_agent",
    "load_comparison",
    "load_method",
    "load_result",
    "multi_agent",
    "plot_curves",
    "plot_front",
    "plot_gantt",
    "solve",
    "train",
    "with_action_mask",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    for module, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(importlib.import_module(f".{module}", __name__), name)
            return globals()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
