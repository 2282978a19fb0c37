"""Giving the memory of closed connections back to the system.

Each TLS connection has a large buffer of which it touches little. glibc keeps the freed ones, and as later ones fall
elsewhere, ever more of their pages stay resident.
"""

import asyncio
import gc

from ...system.memory import release_free_memory

_LEAST_DROP = 8  # sessions; operators that come and go are not worth it


class Trimmer:
    """Acts each time that the number of sessions has halved."""

    def __init__(self) -> None:
        self._peak = 0

    def count(self, sessions: int) -> None:
        self._peak = max(self._peak, sessions)
        if self._peak - sessions >= max(sessions, _LEAST_DROP):
            self._peak = sessions
            asyncio.get_running_loop().call_soon(self._trim)

    def _trim(self) -> None:
        gc.collect()
        release_free_memory()
