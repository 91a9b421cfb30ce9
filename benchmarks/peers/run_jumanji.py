"""Jumanji's JobShop on every core, as its authors run it: 256 environments under jit, vmap and scan, reset as they end.

A step is a clock tick. Each machine takes a random legal job, and waits only if it has none, which places the most.
It prints the operations placed in a second or, with the argument "ticks", the steps.
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np
from jumanji.environments.packing.job_shop import JobShop
from jumanji.environments.packing.job_shop.generator import RandomGenerator
from jumanji.wrappers import VmapAutoResetWrapper
from timing import rate

ENVS, TICKS = 256, 2000  # about one episode
pairs = np.loadtxt(sys.argv[1], np.int32, skiprows=1)
machines, times = jnp.array(pairs[:, ::2]), jnp.array(pairs[:, 1::2])
jobs, steps = times.shape


class Fixed(RandomGenerator):
    def __call__(self, key):
        state = super().__call__(key)
        return state.replace(ops_machine_ids=machines, ops_durations=times, ops_mask=jnp.ones(times.shape, bool))


env = VmapAutoResetWrapper(JobShop(Fixed(jobs, steps, steps, int(times.max()))))


def tick(carry, key):
    state, timestep = carry
    mask = timestep.observation.action_mask
    actions = (mask * jax.random.uniform(key, mask.shape, minval=1, maxval=2).at[..., -1].set(0.5)).argmax(axis=-1)
    return env.step(state, actions), (actions < jobs).sum()


@jax.jit
def play(key):
    last, placed = jax.lax.scan(tick, env.reset(jax.random.split(key, ENVS)), jax.random.split(key, TICKS))
    return placed.sum(), last


def spell() -> int:
    placed = int(play(jax.random.PRNGKey(0))[0])
    return ENVS * TICKS if sys.argv[2:] == ["ticks"] else placed


print(rate(spell))
