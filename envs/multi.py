"""The way to the multi-agent form of an environment, which works without PettingZoo until it is called."""

import importlib.util
from typing import Any

import gymnasium

from ..tools.errors import InputError
from ..tools.files.fields import Node
from .single import TableEnv


def multi_agent(env: gymnasium.Env) -> Any:
    """Show a dynamic shop as a PettingZoo AEC environment, with an agent for each machine.

    The agents are called "machine_0", "machine_1" and so on. Each picks from its own queue, and routes the jobs that it
    passes on. They all get every reward. An observation is a dictionary of `observation` and `action_mask`.

    Args:
        env: A single Dispatch environment of the dynamic shop, which may have wrappers.

    Returns:
        A `pettingzoo.AECEnv` that resets and steps `env`, which it keeps as its attribute `env`.

    Raises:
        InputError: If the environment is of another kind, or PettingZoo is not installed.
    """
    shop = getattr(env, "unwrapped", None)
    if not isinstance(shop, TableEnv):
        raise Node(env, "env").expected("a single environment of shopgym, as gym.make gives it")
    episodes = shop._episodes
    deciders = episodes.described.deciders
    if deciders is None or episodes.kind != "Dispatch":
        raise InputError(
            f"env: the {episodes.kind} environment of {episodes.problem} has no agents that take turns, "
            "as the dynamic shop's has"
        )
    if importlib.util.find_spec("pettingzoo") is None:
        raise InputError("multi_agent needs PettingZoo; install it with: pip install 'shopgym[pettingzoo]'")
    from .aec import TurnsEnv

    return TurnsEnv(env, deciders, max(map(deciders.number, episodes.survey())))
