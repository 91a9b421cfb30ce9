"""Search algorithms written for the no-wait problem alone."""
