"""Search algorithms written for the job shop alone."""
