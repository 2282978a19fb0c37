"""The independent schedule checker. It shares no logic with the schedulers, on purpose.

`verify.check` is the way in. `operation_replay` walks the stated operations in time order, `replay` adds the events,
and both ask `jobs`, `machines` and `plant` whether each step is allowed. `stops` works out closed time, and `reports`
holds a real floor's result against what was reported.
"""
