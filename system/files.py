"""File locks, folders that only their owner can read, and making a folder's entries durable."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

if sys.platform == "win32":
    from . import windows
else:
    import fcntl


@contextmanager
def locked(path: Path, *, shared: bool = False, wait: bool = False) -> Iterator[None]:
    """Hold a lock on a file or a folder. The system releases it however the process ends.

    An exclusive lock creates the file. Raises BlockingIOError if another process holds the lock, unless told to `wait`.
    """
    if sys.platform == "win32" and path.is_dir():
        path /= ".lock"  # Windows locks only files
    descriptor = os.open(path, os.O_RDONLY if shared or path.is_dir() else os.O_RDWR | os.O_CREAT, 0o600)
    try:
        if sys.platform == "win32":
            windows.lock(descriptor, shared, wait)
        else:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (0 if wait else fcntl.LOCK_NB))
        yield
    finally:
        os.close(descriptor)


def make_private_folder(path: Path) -> None:
    """Create the folder if it is missing, and keep other users out of it and out of everything in it."""
    path.mkdir(parents=True, exist_ok=True)
    if sys.platform == "win32":
        windows.restrict_to_owner(path)
    else:
        path.chmod(0o700)


def is_open_to_others(path: Path) -> bool:
    """Whether the mode of a file or folder lets other users in. Windows has no such modes."""
    return sys.platform != "win32" and bool(path.stat().st_mode & 0o077)


def sync_folder(path: Path) -> None:
    """Make the creation or renaming of a file in this folder survive a power cut.

    Windows cannot open a folder for this. Its file system logs such changes itself.
    """
    if sys.platform != "win32":
        descriptor = os.open(path, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
