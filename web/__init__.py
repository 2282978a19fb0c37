"""The pages and the HTTP API of a live shop.

It may import system, shop, scheduling, formats, protocols, journal, simulation, agents, runtime, experiments and api.
"""
