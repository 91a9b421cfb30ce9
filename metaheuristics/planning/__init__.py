"""Search algorithms written for the planning problem alone."""
