"""All that differs by operating system: locks, private files, the event loop and child processes.

It imports no other package of flowshop.
"""
