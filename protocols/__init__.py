"""What the agents do and say, with no I/O. Its folders import in this order: state, messages, roles, manager.

It may import system, shop, scheduling and formats.
"""
