"""The strategies, which turn the state of a shop into priorities. `registry.py` knows them by name."""
