"""The independent schedule checker. It shares no logic with the schedulers, on purpose.

`verify.check` is the way in. `replay` walks the stated operations and the events in time order, and asks `jobs`,
`machines` and `plant` whether each step is allowed. `stops` works out closed time, and `reports` holds a real
floor's result against what was reported.
"""
