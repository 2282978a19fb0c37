"""The `flowshop` command: as installed, in processes of its own, or more quickly in this one."""

import io
import json
import os
import re
import subprocess
import sys
import time
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

import psutil

from flowshop.cli.main import exit_status
from flowshop.journal.folder import StateFolder

FLOWSHOP = Path(sys.executable).with_name("flowshop")


def flowshop(*arguments, status=0, **keywords):
    done = subprocess.run([FLOWSHOP, *map(str, arguments)], capture_output=True, text=True, **keywords)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def in_process(*arguments, status=0):
    streams = [io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2)]
    with redirect_stdout(streams[0]), redirect_stderr(streams[1]):
        code = exit_status([*map(str, arguments)])
    done = subprocess.CompletedProcess(arguments, code, *(each.buffer.getvalue().decode() for each in streams))
    assert done.returncode == status, done.stderr
    return done


def write_json(path, value):
    path.write_text(json.dumps(value))
    return path


def eventually(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition did not come true"
        time.sleep(0.05)
    return value


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


class Processes(ExitStack):
    """Commands that keep running. Each is killed when the block ends."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder

    def start(self, *arguments, **keywords):
        log = self._folder / f"{os.urandom(4).hex()}.log"
        with log.open("wb") as output:
            command = [FLOWSHOP, *map(str, arguments)]
            process = subprocess.Popen(command, stdout=output, stderr=output, process_group=0, **keywords)
        process.output = lambda: log.read_text()
        self.callback(process.wait)
        self.callback(process.kill)
        return process

    def serve(self, *arguments, **keywords):
        """Returns once the shop is open."""
        process = self.start(*arguments, **keywords)
        eventually(lambda: "Dashboard: " in process.output() or process.poll() is not None)
        assert process.poll() is None, process.output()
        home, state = re.search(r"Dashboard: (\S+) .*--state (.*)\)", process.output()).groups()
        process.url = f"{home}?token={StateFolder(Path(keywords.get('cwd', ''), state)).address().token}"
        return process
