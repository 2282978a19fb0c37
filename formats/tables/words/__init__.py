"""What planners call things, in their languages. Lists and patterns only: nothing here reads a table."""
