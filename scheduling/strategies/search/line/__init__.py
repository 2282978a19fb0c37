"""The searches for the least makespan of a line, which has one machine a stage."""
