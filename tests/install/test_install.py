"""The committed code as a planner gets it: installed with all that it depends on, far from the checkout."""

import os
import pwd
import re
import subprocess
import sys
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, build_opener

import pytest

from tests.support import ROOT
from tests.support.commands import Processes, flowshop

pytestmark = [pytest.mark.install, pytest.mark.timeout(1200)]


def pythons():
    """One of each supported version that is at hand. The system's own come first, since any user can run them."""
    folders = [Path("/usr/bin"), *sorted(Path.home().glob(".pyenv/versions/*/bin")), Path(sys.base_prefix, "bin")]
    found = {}
    for file in (folder / f"python3.{minor}" for minor in (11, 12, 13) for folder in folders):
        if file.exists():
            found.setdefault(file.name, file)
    return list(found.values())


PYTHONS = pythons()
INSTALLS = list(zip(PYTHONS * 2 if len(PYTHONS) == 1 else PYTHONS, cycle(["wheel", "git"])))


def call(*command):
    subprocess.run(command, check=True)


def install(python, source, folder):
    """Read-only. Returns the command."""
    checkout, venv = folder / "checkout", folder / "the install"
    call("git", "clone", "--quiet", ROOT, checkout)
    if source == "wheel":
        call(sys.executable, "-m", "build", "--wheel", checkout)
    requirement = next(checkout.glob("dist/*.whl")) if source == "wheel" else f"git+{checkout.as_uri()}"
    call(python, "-m", "venv", "--without-pip", venv)
    call(sys.executable, "-m", "pip", "--python", venv / "bin" / "python", "install", "--quiet", requirement)
    call("rm", "-rf", checkout)
    call("chmod", "-R", "a+rX,a-w", venv)
    return venv / "bin" / "flowshop"


def ordinary_user(python, home):
    """Root hands over to nobody, unless this Python lies where only root can reach it."""
    if os.geteuid() or not all(folder.stat().st_mode & 1 for folder in python.resolve().parents):
        return {}
    nobody = pwd.getpwnam("nobody")
    os.chown(home, nobody.pw_uid, nobody.pw_gid)
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


@pytest.mark.parametrize(("python", "source"), INSTALLS, ids=lambda each: Path(each).name)
def test_a_planner_runs_the_demo_plans_a_workbook_and_breaks_a_machine(python, source):
    with TemporaryDirectory(prefix="flowshop install ") as name:
        folder = Path(name)
        folder.chmod(0o755)
        (home := folder / "my plans").mkdir()
        planner = {
            "executable": install(python, source, folder),
            "cwd": home,
            "env": {"HOME": str(home), "PATH": os.defpath, "LANG": "C.UTF-8"},
            **ordinary_user(python, home),
        }
        assert "Examples:" in flowshop("--help", **planner).stdout
        first, second = flowshop("demo", **planner), flowshop("demo", "--out", "report.html", **planner)
        assert "Compiling" in first.stderr
        assert "Compiling" not in second.stderr
        assert "Makespan" in second.stdout

        flowshop("init", "my shop.xlsx", **planner)
        flowshop("plan", "my shop.xlsx", "--strategy", "edd", "--out", "my plan.xlsx", **planner)
        assert "is valid" in flowshop("check", "my shop.xlsx", "my plan.xlsx", **planner).stdout

        with Processes(folder) as processes:
            url = processes.serve("serve", "my shop.xlsx", "--strategy", "edd", **planner).url
            fetch = build_opener(ProxyHandler({})).open
            files = re.findall(r'(?:src|href)="(?:\./)?(static/[^"]+)"', fetch(url).read().decode())
            assert files
            assert all(fetch(url.partition("?")[0] + file).read() for file in files)
            assert "is down" in flowshop("send", "breakdown", "Cut-1", "--duration", 5, **planner).stdout
