"""Connections, credentials, finding a shop from its folder, and each workaround for SPADE."""
