"""Builds a shop and its jobs from tables, just as a mapping says. It never imports `guessing`."""
