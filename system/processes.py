"""Child processes, and the signals that stop this one."""

import asyncio
import signal
import subprocess
import sys
from collections.abc import Callable
from typing import Any

SHIELDED_FROM_CTRL_C: dict[str, Any]
"""Options of `subprocess.Popen` for a child that Ctrl-C does not reach, so that its parent can stop it in order."""
if sys.platform == "win32":
    SHIELDED_FROM_CTRL_C = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    SHIELDED_FROM_CTRL_C = {"start_new_session": True}


def on_stop_signal(stop: Callable[[], object]) -> None:
    """Call `stop` in the running event loop on Ctrl-C, and when the system asks this process to end."""
    loop = asyncio.get_running_loop()
    if sys.platform == "win32":
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK):
            signal.signal(number, lambda *_: loop.call_soon_threadsafe(stop))
    else:
        for number in (signal.SIGINT, signal.SIGTERM):
            loop.add_signal_handler(number, stop)
