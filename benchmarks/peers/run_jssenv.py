"""JSSEnv's steps a second. It has the old Gym interface, so it is built directly, with no wrapper to slow it."""

import sys

from JSSEnv.envs import JssEnv
from timing import pick, rate

env = JssEnv(env_config={"instance_path": sys.argv[1]})


def episode() -> int:
    observation, done, steps = env.reset(), False, 0
    observation = observation[0] if isinstance(observation, tuple) else observation
    while not done:
        observation, _, done, *_ = env.step(pick(observation["action_mask"].nonzero()[0]))
        steps += 1
    return steps


print(rate(episode))
