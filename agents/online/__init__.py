"""Choosing operators by what has worked so far in the same run: bandits, Q-learning and RLBSO's scores."""
