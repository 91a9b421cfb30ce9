"""The operations a second that Jumanji's JobShop places: 256 environments in one compiled loop, on every core.

A step is a clock tick. Each machine takes a random legal job, and waits only if it has none, which places the most.
"""

import sys

import jax
import jax.numpy as jnp
import numpy as np
from jumanji.environments.packing.job_shop import JobShop
from jumanji.environments.packing.job_shop.generator import RandomGenerator
from timing import rate

ENVS = 256
pairs = np.loadtxt(sys.argv[1], np.int32, skiprows=1)
machines, times = jnp.array(pairs[:, ::2]), jnp.array(pairs[:, 1::2])
jobs, steps = times.shape


class Fixed(RandomGenerator):
    def __call__(self, key):
        state = super().__call__(key)
        return state.replace(ops_machine_ids=machines, ops_durations=times, ops_mask=jnp.ones(times.shape, bool))


env = JobShop(Fixed(jobs, steps, steps, int(times.max())))


def play(key):
    def tick(carry):
        state, timestep, key = carry
        key, draw = jax.random.split(key)
        mask = timestep.observation.action_mask
        actions = (mask * jax.random.uniform(draw, mask.shape, minval=1, maxval=2).at[:, -1].set(0.5)).argmax(axis=1)
        return *env.step(state, actions), key

    state, timestep, _ = jax.lax.while_loop(lambda carry: ~carry[1].last(), tick, (*env.reset(key), key))
    return (state.scheduled_times >= 0).sum(), timestep.observation


batch = jax.jit(jax.vmap(play))
keys = jax.random.split(jax.random.PRNGKey(0), ENVS)
print(rate(lambda: int(batch(keys)[0].sum())))
