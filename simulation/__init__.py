"""The in-memory network that drives the roles, with seeded faults."""
