"""Planners' tables: CSV files and workbooks.

Reading has two steps, which `reader` joins. `guessing` proposes a `mapping` from the files to a shop, and asks where it
is unsure. `applying` follows a mapping, and guesses nothing. Both stand on `files` (bytes to cells), `parsing` (cells
to tables, numbers and dates) and `words` (what planners call things). `workbooks` writes them.
"""
