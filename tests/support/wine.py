"""Python for Windows under Wine, with flowshop installed from its wheel by that Python's own pip."""

import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support import ROOT
from tests.support.compose import run
from tests.support.servers import missing

HOME = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "flowshop-test-windows")
"""Keeps Python, the dependencies and Wine's drive C: for the next run."""


class Windows:
    def __init__(self) -> None:
        for tool in ("wine", "micromamba", "ld"):
            if shutil.which(tool) is None:
                missing(f"Install {tool}.")
        self._folder = HOME / "python"
        self.python = ["wine", str(self._folder / "python.exe")]
        self.flowshop = ["wine", str(self._folder / "Scripts" / "flowshop.exe")]
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")} | {
            "WINEPREFIX": str(HOME / "wine"),
            "WINEDEBUG": "-all",
            "WINEPATH": windows_path(self._folder / "Library" / "bin"),
            # Python's own C library, in place of Wine's; and no offer to download .NET or a browser engine.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree=;mshtml=",
        }

    def install(self) -> None:
        (HOME / "wine").mkdir(parents=True, exist_ok=True)
        # Wine's services start here, and stay. Started by a later command, they would hold its pipes open.
        for command in (["wineserver", "--persistent"], ["wine", "winecfg", "-v", "win10"]):
            subprocess.run(command, env=self.environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        if not (self._folder / "python.exe").exists():
            create = ["micromamba", "create", "--yes", "--quiet", "--platform", "win-64", "--channel", "conda-forge"]
            run(*create, "--prefix", self._folder, "python=3.12")
        (self._folder / "DLLs" / "_wmi.pyd").unlink(missing_ok=True)  # Wine 8 cannot serve it; Python does without
        self._add_random_numbers_for_rust()
        if not (self._folder / "Lib" / "site-packages" / "pip").exists():
            self.run(*self.python, "-m", "ensurepip")
        with TemporaryDirectory() as folder:
            source = Path(folder, "source")
            shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "dist", "wheels", "*.egg-info"))
            run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", folder, source)
            (wheel,) = map(windows_path, Path(folder).glob("*.whl"))
            pip = [*self.python, "-m", "pip", "install", "--no-compile", "--no-warn-script-location"]
            self.run(*pip, "--force-reinstall", "--no-deps", wheel)
            self.run(*pip, wheel, **_pip_settings())

    def _add_random_numbers_for_rust(self) -> None:
        """Extensions written in Rust load a library that Wine 8 lacks. Its one function exists under another name."""
        library = HOME / "wine" / "drive_c" / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            exports = HOME / "bcryptprimitives.def"
            exports.write_text(f"LIBRARY {library.name}\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
            run("ld", "-m", "i386pep", "--shared", "--entry", "0", "-o", library, exports)

    def shut_down(self) -> None:
        """End whatever still runs in this Wine prefix, which is the tests' own."""
        subprocess.run(["wineserver", "--kill"], env=self.environment)

    def run(self, *command: str, **settings: str) -> str:
        """What it prints. All three streams are pipes: Python under Wine cannot start with a file as one."""
        done = subprocess.run(command, env=self.environment | settings, input=b"", capture_output=True)
        assert done.returncode == 0 and b"Traceback" not in done.stderr, done.stderr.decode(errors="replace")[-4000:]
        return done.stdout.decode(errors="replace")


def windows_path(path: Path) -> str:
    return "Z:" + str(path).replace("/", "\\")


def _pip_settings() -> dict[str, str]:
    """This machine's settings for pip, such as its index, which the pip under Wine would not find."""
    settings = {}
    for line in run(sys.executable, "-m", "pip", "config", "list").splitlines():
        name, _, value = line.partition("=")
        settings[f"PIP_{name.rpartition('.')[2].upper().replace('-', '_')}"] = value.strip("'")
    return {name: value for name, value in settings.items() if name != "PIP_CACHE_DIR"}
