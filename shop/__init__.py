"""The model: stages, jobs, events and schedules, with their limits.

It may import system.
"""
