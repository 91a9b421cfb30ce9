"""The production problems and what they share. Knows nothing of search or learning.

This file imports nothing, so that `import shopgym` can read the registry without loading numba.
"""
