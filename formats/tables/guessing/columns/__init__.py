"""Guesses at the columns of a table of jobs, orders or routings."""
