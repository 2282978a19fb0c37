"""Socket options with which the system notices a dead peer, and the words for a socket's errors."""

import errno
import os
import socket
from contextlib import suppress

# The system probes a quiet connection, and gives it up after about 6 s without an answer. The peer's system answers,
# not its process, so a busy peer is not mistaken for a dead one. TCP_USER_TIMEOUT is left alone on purpose: it also
# ends a connection whose live peer is slow to read.
_TCP_OPTIONS = {"TCP_NODELAY": 1, "TCP_KEEPIDLE": 3, "TCP_KEEPINTVL": 1, "TCP_KEEPCNT": 3}


def tune(connection: socket.socket) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
    for option, value in _TCP_OPTIONS.items():
        with suppress(AttributeError, OSError):  # not every system has every option
            connection.setsockopt(socket.IPPROTO_TCP, getattr(socket, option), value)


def cause_of(error: OSError) -> str:
    """Why a socket failed, in a few words that are the same on every system, and without the address."""
    if isinstance(error, ConnectionRefusedError):
        return "connection refused"
    if error.errno == errno.EADDRINUSE:
        return "address already in use"
    if error.errno in errno.errorcode and not hasattr(error, "winerror") and not hasattr(error, "library"):
        return os.strerror(error.errno or 0).lower()
    return error.strerror or str(error) or "no answer"
