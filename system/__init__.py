"""All that differs by operating system: files, sockets, limits, signals, child processes and the event loop.

It imports no other package of flowshop.
"""
