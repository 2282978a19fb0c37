"""The one place that guesses what tables and columns are for. It proposes a mapping, and asks where it is unsure."""
