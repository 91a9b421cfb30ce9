"""An episode as a PettingZoo environment, in which several agents take turns."""

from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces
from pettingzoo import AECEnv

from ..problems.contract import Deciders


class TurnsEnv(AECEnv):
    """The agents are a team. Each gets every reward, and sees what the one whose turn it is sees."""

    def __init__(self, env: gymnasium.Env, deciders: Deciders, most: int) -> None:
        super().__init__()
        self.env, self._deciders = env, deciders
        self.render_mode = env.render_mode
        self.metadata = {**env.metadata, "name": env.spec.id if env.spec else "shopgym", "is_parallelizable": False}
        self.possible_agents: list[str] = []
        self.observation_spaces: dict[str, spaces.Space] = {}
        self.action_spaces: dict[str, spaces.Space] = {}
        self._enrol(most)

    def _enrol(self, count: int) -> None:
        """Each has spaces of its own, so that each can be seeded."""
        for number in range(len(self.possible_agents), count):
            agent, actions = f"{self._deciders.kind}_{number}", self.env.action_space.n  # type: ignore[attr-defined]
            mask = spaces.Box(0, 1, (actions,), np.int8)
            self.possible_agents.append(agent)
            self.observation_spaces[agent] = spaces.Dict(observation=self.env.observation_space, action_mask=mask)
            self.action_spaces[agent] = spaces.Discrete(actions)

    def observation_space(self, agent: str) -> spaces.Space:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """PettingZoo asks that an unknown option be passed over."""
        known = {name: value for name, value in (options or {}).items() if name in ("instance", "weights")}
        self._observation, info = self.env.reset(seed=seed, options=known or None)
        count = self._deciders.number(self._shop.instance)
        self._enrol(count)
        self.agents = self.possible_agents[:count]
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self._tell(0.0, False, False, info)

    def step(self, action: Any) -> None:
        agent = self.agent_selection
        if self.terminations[agent] or self.truncations[agent]:
            self._was_dead_step(action)
            return
        self._observation, reward, terminated, truncated, info = self.env.step(action)
        self._cumulative_rewards[agent] = 0.0
        self._tell(reward, terminated, truncated, info)
        self._accumulate_rewards()

    def _tell(self, reward: Any, terminated: bool, truncated: bool, info: dict[str, Any]) -> None:
        self._mask = info.pop("action_mask").astype(np.int8)
        self.rewards = dict.fromkeys(self.agents, reward)
        self.terminations = dict.fromkeys(self.agents, terminated)
        self.truncations = dict.fromkeys(self.agents, truncated)
        self.infos = {agent: dict(info) for agent in self.agents}
        self.agent_selection = self.agents[0 if terminated or truncated else self._deciders.deciding(self._shop.state)]

    @property
    def _shop(self) -> Any:
        return self.env.unwrapped

    def observe(self, agent: str) -> dict[str, Any]:
        """Only the agent whose turn it is has a legal action."""
        return {"observation": self._observation, "action_mask": self._mask * np.int8(agent == self.agent_selection)}

    def render(self) -> Any:
        return self.env.render()

    def close(self) -> None:
        self.env.close()
