"""The job shop's best network for the makespan. It reads the full view, as a user's own policy would."""
