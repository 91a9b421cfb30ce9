"""The makespan of shops with thousands of operations. No step here costs more than in proportion to them, or nearly."""
