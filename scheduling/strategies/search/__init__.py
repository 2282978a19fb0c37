"""The `search` strategy, and its kernels."""
