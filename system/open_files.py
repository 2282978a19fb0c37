"""The limit on open files. Every agent has a socket, so this also limits the agents of one process."""

import sys
from contextlib import suppress

_ENOUGH = 2**16  # for the largest shop


def raise_open_file_limit() -> int:
    """Raise this process's limit as far as the system allows, and return it. It usually starts at 1,024."""
    if sys.platform == "win32":
        return _ENOUGH  # sockets do not count against any limit there
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _ENOUGH if hard == resource.RLIM_INFINITY else min(hard, _ENOUGH)
    if not 0 <= soft < wanted:
        return wanted
    for limit in (wanted, 10_240):  # macOS may refuse more than the latter, whatever its hard limit says
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(limit, soft), hard))
            return max(limit, soft)
    return soft
