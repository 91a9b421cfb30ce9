"""The production problems. They know nothing of search or learning.

The modules at this level are the contract: `contract.Problem` lists what a problem provides, and the others are what it
writes those parts with. `files/`, `gantt/` and `jit/` are shared tools, and every other folder is a problem.

This file imports nothing, so that `import shopgym` can read the registry without loading numba.
"""
