"""Learning agents: RLBSO, bandits, tabular Q-learning, and Stable-Baselines3 policies and their training."""
