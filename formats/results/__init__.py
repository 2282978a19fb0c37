"""Result files: writing them, and reading a schedule back for the checker."""
