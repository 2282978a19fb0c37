"""The in-memory network that drives the roles, with seeded faults.

It may import system, shop, scheduling, formats, protocols and journal.
"""
