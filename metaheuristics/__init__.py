"""Budgets, the Pareto archive, the steppable search, and the search algorithms."""
