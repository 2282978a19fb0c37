"""The independent schedule checker. It shares no logic with the schedulers, on purpose."""
