"""Sheets to tables, and cells to numbers, times and dates. What a column is for is not decided here."""
