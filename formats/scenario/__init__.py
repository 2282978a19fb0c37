"""The scenario file: its schema, and reading and writing it as JSON."""
