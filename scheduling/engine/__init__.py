"""The timing of a constrained shop, written once.

`problem.py` gathers the arrays of all constraints. Two drivers time them. Dispatch plays the agents' negotiation in
time order, for the forecast and `his`. Placement puts one job at a time right through the shop.
"""
