"""Figures that no schedule can beat, from any situation: for the makespan, and for tardiness and flow time.

Each bound holds in an easier shop: every job takes its least time, and only work that cannot be blocked counts. It
stays true if other jobs get in between, or if machines break down.
"""

from .makespan import lower_bound
from .weighted import objective_bound

__all__ = ["lower_bound", "objective_bound"]
