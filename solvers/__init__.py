"""Which solvers each problem has. A problem's folder holds its own, and lists them in its `__init__.py`."""
