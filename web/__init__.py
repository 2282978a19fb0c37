"""The dashboard of a live shop, and its HTTP API."""
