"""How much of the computer this process may use."""

import os
import sys


def cores() -> int:
    """The number of processor cores that this process may run on."""
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
