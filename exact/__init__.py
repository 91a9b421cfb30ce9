"""Exact solvers: CP-SAT and MILP models, branch and bound, dynamic programming."""
