"""The public HTTP API: its routes, their bodies, their OpenAPI description, and the metrics."""
