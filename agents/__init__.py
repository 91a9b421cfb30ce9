"""Learning agents. `playing/` plays a policy, `online/` learns within one run, and `training/` makes new agents.

`sb3_policy` stays at this level because saved Stable-Baselines3 files name it.
"""
