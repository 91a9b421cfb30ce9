"""The table of solvers, experiments, indicators and plots."""
