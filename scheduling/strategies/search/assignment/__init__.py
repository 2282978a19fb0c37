"""The search over one sequence of jobs together with each operation's machine, for shops whose machines differ."""
