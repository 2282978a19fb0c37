"""The two calls to Windows that Python's library does not wrap: shared file locks, and access control lists."""

import ctypes
import errno
import msvcrt
import sys
from ctypes import wintypes
from pathlib import Path

assert sys.platform == "win32"  # type checkers skip the rest on other systems

_kernel = ctypes.WinDLL("kernel32", use_last_error=True)
_security = ctypes.WinDLL("advapi32", use_last_error=True)

_FAIL_IMMEDIATELY, _EXCLUSIVE = 1, 2
_LOCK_VIOLATION = 33
_DACL = 4
# Inherit nothing, and give full access to the system, the administrators and the owner, also for what is made inside.
_OWNER_ONLY = "D:P(A;OICI;FA;;;SY)(A;OICI;FA;;;BA)(A;OICI;FA;;;OW)"


def lock(descriptor: int, shared: bool, wait: bool) -> None:
    """Lock the file's first byte until the descriptor is closed."""
    flags = (0 if shared else _EXCLUSIVE) | (0 if wait else _FAIL_IMMEDIATELY)
    from_the_start = ctypes.create_string_buffer(32)  # an OVERLAPPED of zeros
    if not _kernel.LockFileEx(wintypes.HANDLE(msvcrt.get_osfhandle(descriptor)), flags, 0, 1, 0, from_the_start):
        if ctypes.get_last_error() == _LOCK_VIOLATION:
            raise BlockingIOError(errno.EAGAIN, "Another process holds the lock")
        raise ctypes.WinError(ctypes.get_last_error())


def restrict_to_owner(folder: Path) -> None:
    descriptor = wintypes.LPVOID()
    parse = _security.ConvertStringSecurityDescriptorToSecurityDescriptorW
    try:
        if not parse(_OWNER_ONLY, 1, ctypes.byref(descriptor), None) or not _security.SetFileSecurityW(
            str(folder), _DACL, descriptor
        ):
            raise ctypes.WinError(ctypes.get_last_error())
    finally:
        _kernel.LocalFree(descriptor)
