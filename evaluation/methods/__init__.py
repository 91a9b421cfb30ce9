"""`train`, which needs the solvers as teachers and the workers for its seeds. The learning is in `agents/training`."""
