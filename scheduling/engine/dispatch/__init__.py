"""Dispatch: the agents' negotiation, played in time order. The forecast and `his` use it.

`dispatcher.py` sets a situation up and reads the outcome. `kernel.py` moves the clock, `negotiation.py` settles one
stage at one instant, and `plant.py` adds the rules that tie stages together. `queues.py` keeps the waiting jobs.
"""
