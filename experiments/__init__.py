"""The paper's experiments: seeded instances, every strategy on each of them, and the statistics.

It may import system, shop, scheduling, formats, protocols, journal, simulation, agents and runtime.
"""
