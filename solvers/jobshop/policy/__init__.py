"""The job shop's best network for the makespan. It is trained on the full view, and played in a kernel."""
