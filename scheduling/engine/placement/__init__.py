"""Placement: put one job at a time right through the shop, as early as it can go, and take the latest back at will.

`placer.py` is the way in. `timetable.py` holds what is placed; `queues.py` and `profiles.py` keep track of buffers and
resources over time; `slots.py` finds an operation's machine and start; `kernel.py` places and lifts jobs.
"""
