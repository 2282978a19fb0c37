"""What the operating system must be told to carry thousands of connections, and to notice a dead one."""

import resource
import socket
from contextlib import suppress
from functools import cache

# The kernel probes a quiet connection and gives it up after about 6 s without an answer. That costs the agents and
# the server nothing, and a busy process cannot be mistaken for a dead one. Not every system has every option.
_TCP_OPTIONS = {"TCP_NODELAY": 1, "TCP_KEEPIDLE": 3, "TCP_KEEPINTVL": 1, "TCP_KEEPCNT": 3, "TCP_USER_TIMEOUT": 6000}


def tune(connection: socket.socket) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in _TCP_OPTIONS.items():
        if hasattr(socket, option):
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)


@cache
def allow_many_sockets() -> None:
    """Each agent has a socket, and the usual soft limit is 1,024 open files."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = 2**16 if hard == resource.RLIM_INFINITY else min(hard, 2**16)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):  # macOS may refuse less than its hard limit
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
