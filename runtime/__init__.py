"""Starting a run, a live shop or a host of agents.

It may import system, shop, scheduling, formats, protocols, journal, simulation and agents.
"""
