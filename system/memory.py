"""Limiting this process's memory, and giving freed memory back to the system."""

import ctypes
import sys


def release_free_memory() -> None:
    """glibc keeps what has been freed until it is asked. Other allocators have no such call."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))


def limit_memory(most_bytes: int) -> None:
    """Make allocations past this total fail. Only Linux enforces such a limit."""
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (most_bytes, most_bytes))
