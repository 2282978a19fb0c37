"""Gantt charts and summaries of a result: for the terminal, as an SVG image, and as an HTML report."""
