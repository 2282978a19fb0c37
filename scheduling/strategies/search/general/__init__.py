"""The search on the placement driver, which is right for every shop."""
