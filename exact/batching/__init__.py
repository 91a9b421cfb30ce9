"""Exact solvers for the batching problem."""
