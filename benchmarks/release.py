"""The first release, taken from this repository's history, as a peer to measure against in the same run."""

import subprocess
import sys
from pathlib import Path

from tests.support import ROOT

_COMMIT = "112e441"


def release_command() -> Path | None:
    """A `flowshop` command that runs the release's source with today's libraries. None without the history."""
    folder = ROOT / ".release_cache"
    if not (command := folder / "run").exists():
        archive = subprocess.run(["git", "archive", "--prefix=flowshop/", _COMMIT], cwd=ROOT, capture_output=True)
        if archive.returncode:
            print(f"The release is left out, because git cannot give commit {_COMMIT}.")
            return None
        folder.mkdir(exist_ok=True)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        # With an __init__.py, this copy wins over the installed namespace package, also in child processes.
        (folder / "flowshop" / "__init__.py").touch()
        program = "from flowshop.cli.main import main; main()"
        command.write_text(f'#!/bin/sh\nPYTHONPATH="{folder}" exec "{sys.executable}" -P -c "{program}" "$@"\n')
        command.chmod(0o755)
    return command
