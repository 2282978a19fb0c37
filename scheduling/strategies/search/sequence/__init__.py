"""The search over one sequence of jobs, for any objective, with 16 changes tried at once in vector lanes."""
