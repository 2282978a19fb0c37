"""A file for each command. Each parses its arguments, calls the product, and prints."""
