"""Exact solvers for the tariff problem."""
