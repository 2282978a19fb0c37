"""The model: stages, jobs, events and schedules, and the independent schedule checker."""
