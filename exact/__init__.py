"""What the exact solvers share: driving CP-SAT and HiGHS, and claiming only what their answers prove."""
