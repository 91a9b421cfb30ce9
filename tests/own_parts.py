"""Networks and wrappers as a user would write them, in a module that a saved agent can name."""

import functools

import gymnasium as gym
import numpy as np
import torch
from gymnasium import spaces


class Rows(torch.nn.Module):
    """For a table of any length."""

    def __init__(self, observation_space, action_space, width=8):
        super().__init__()
        self.body = torch.nn.Sequential(
            torch.nn.Linear(observation_space.shape[1], width), torch.nn.Tanh(), torch.nn.Linear(width, 2)
        )

    def forward(self, tables):
        scores, values = self.body(tables).unbind(2)
        return scores, values.mean(1)


class ScoresAlone(Rows):
    def forward(self, tables):
        return super().forward(tables)[0]


class Flat(torch.nn.Module):
    """For any full view, at one capacity."""

    def __init__(self, observation_space, action_space):
        super().__init__()
        self.layer = torch.nn.Linear(spaces.flatdim(observation_space), int(action_space.n) + 1)
        self.dtypes = {name: torch.as_tensor(np.zeros(0, box.dtype)).dtype for name, box in observation_space.items()}

    def forward(self, seen):
        assert {name: array.dtype for name, array in seen.items()} == self.dtypes
        answer = self.layer(torch.cat([seen[name].flatten(1).float().tanh() for name in self.dtypes], 1))
        return answer[:, :-1], answer[:, -1]


class Batches(torch.nn.Module):
    """For the batching problem's full view, at any size. It keeps a buffer of the size that it is built for."""

    def __init__(self, observation_space, action_space):
        super().__init__()
        self.register_buffer("everyone", torch.arange(int(action_space.n)))
        self.body = torch.nn.Sequential(torch.nn.Linear(2, 8), torch.nn.ReLU(), torch.nn.Linear(8, 2))

    def forward(self, seen):
        family = seen["family"][:, self.everyone]
        due = seen["due"].sum(2) / seen["job_count"].clamp(min=1) - seen["machine_free"]
        scores, values = self.body(torch.stack([due / 200, family == seen["last_family"]], 2)).unbind(2)
        return scores, values.mean(1)


def widened(table):
    return np.concatenate([table, table[..., 1:2] ** 2], axis=-1)


def wider(space):
    return spaces.Box(-1, 1, (*space.shape[:-1], space.shape[-1] + 1), np.float32)


class OneMore(gym.ObservationWrapper):
    def __init__(self, env):
        super().__init__(env)
        self.observation_space = wider(env.observation_space)

    def observation(self, table):
        return widened(table)


class OneMoreForAll(gym.vector.VectorObservationWrapper):
    def __init__(self, envs):
        super().__init__(envs)
        self.single_observation_space = wider(envs.single_observation_space)
        self.observation_space = wider(envs.observation_space)

    def observations(self, tables):
        return widened(tables)


def perverse(env):
    return gym.wrappers.TransformReward(env, lambda reward: -reward)


def perverse_for_all(envs):
    return gym.wrappers.vector.TransformReward(envs, lambda rewards: -rewards)


class NotTheFirst(gym.Wrapper):
    """Rules row 0 out wherever there is another."""

    def action_masks(self):
        mask = self.env.unwrapped.action_masks()
        mask[0] = mask.sum() == 1
        return mask


class WrongShape(Rows):
    def forward(self, tables):
        return self.body(tables)


class Squeezes(Rows):
    def forward(self, tables):
        return super().forward(tables)[0].squeeze()


class NotANumber(Rows):
    def forward(self, tables):
        return super().forward(tables)[0] * torch.nan


class NaNInThePadding(Rows):
    def forward(self, tables):
        return super().forward(tables / tables[..., :1])[0]


class Crashes(Rows):
    def forward(self, tables):
        return tables.times


class Frozen(Rows):
    def forward(self, tables):
        return tables[..., 1]


class TakesNothing(torch.nn.Module):
    def __init__(self):
        super().__init__()


class ForgetsItsSpace(gym.ObservationWrapper):
    def observation(self, table):
        return widened(table)


def cut_short(env):
    return gym.wrappers.TimeLimit(env, 2)


def flattened(env):
    return gym.wrappers.FlattenObservation(env)


def shifted(env):
    return gym.wrappers.TransformObservation(env, lambda table: table - 0.5, env.observation_space)


def returns_nothing(env):
    pass


def stop_at_once(checkpoint):
    return False


halved = functools.partial(gym.wrappers.TransformReward, func=lambda reward: reward / 2)


def two_flags(table):
    return table[0, 2] > 0.3, bool(table[0, 1] > 0.9)
