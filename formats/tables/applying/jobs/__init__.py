"""Jobs from their tables: a row for each job or for each operation, joined across tables."""
