"""Search algorithms written for the batching problem alone."""
