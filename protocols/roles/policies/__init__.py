"""Policies: the classes that users extend, how agents consult them, and how they are found by name."""
