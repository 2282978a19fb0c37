"""Planners' tables: CSV files and workbooks."""
