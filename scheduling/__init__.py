"""The scheduling problem as arrays, the forecast, lower bounds and the strategies.

It may import system and shop.
"""
