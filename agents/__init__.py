"""The SPADE agents, which drive the roles over XMPP.

It may import system, shop, scheduling, formats, protocols, journal and simulation.
"""
