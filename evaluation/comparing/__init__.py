"""Comparisons: planning the runs, making them here or on a cluster, keeping them, and reporting on them."""
