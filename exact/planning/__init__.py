"""The exact solver of the planning problem."""
