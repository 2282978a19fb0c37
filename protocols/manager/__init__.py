"""The manager's role and its parts: the clock, negotiations, events and the agent directory."""
