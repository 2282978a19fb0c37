"""The Compose demo, built where possible with no image registry, and with no network inside the build."""

import json
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from uuid import uuid4

from flowshop import api
from tests.support import ROOT
from tests.support.servers import free_port, missing

BASE_IMAGE = "flowshop-test-base"
# debootstrap cannot resolve the virtual packages by which Prosody asks for the last three.
BASE_PACKAGES = "python3-venv,prosody,openssl,lua-bitop,lua-sec,lua-socket"


def run(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, stdin=subprocess.DEVNULL, **options)
    assert done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout[-4000:]}\n{done.stderr[-4000:]}"
    return done.stdout


def succeeds(*command: str) -> bool:
    return shutil.which(command[0]) is not None and subprocess.run(command, capture_output=True).returncode == 0


def build_arguments() -> dict[str, str]:
    """Prepare a base image and wheels/, and keep both for the next run. That takes root on Debian; elsewhere, pull."""
    if sys.platform != "linux" or os.geteuid() != 0 or platform.freedesktop_os_release()["ID"] != "debian":
        return {}
    _side_by_side(_prepare_base, _prepare_wheels)
    return {"BASE_IMAGE": BASE_IMAGE, "PIP_NO_INDEX": "1"}


def _side_by_side(*works: Callable[[], object]) -> None:
    with ThreadPoolExecutor() as pool:
        for outcome in [pool.submit(work) for work in works]:
            outcome.result()


def _prepare_wheels() -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = [*project["project"]["dependencies"], *project["build-system"]["requires"]]
    # The base is this machine's release of Debian, so the system's Python is the image's.
    pip_wheel = [sys.executable, "-m", "pip", "--python", "/usr/bin/python3", "wheel", "--quiet"]
    run(*pip_wheel, "--find-links", ROOT / "wheels", "--wheel-dir", ROOT / "wheels", *wanted)


def _prepare_base() -> None:
    if succeeds("docker", "image", "inspect", BASE_IMAGE):
        return
    run(ROOT / "scripts" / "install-system-packages.sh", "debootstrap")
    release = platform.freedesktop_os_release()["VERSION_CODENAME"]
    succeeds("apt-get", "update")  # only then does apt tell Debian's own mirror from other sources
    mirrors = run("apt-get", "indextargets", "--format", "$(REPO_URI)", f"Release: {release}", "Origin: Debian").split()
    if not mirrors:
        missing(f"Give apt a mirror of Debian {release}.")
    with tempfile.TemporaryDirectory() as folder:
        root, archive = Path(folder, "root"), Path(folder, "root.tar")
        run("debootstrap", "--variant=minbase", f"--include={BASE_PACKAGES}", release, root, mirrors[0])
        run("tar", "--create", "--file", archive, "--directory", root, "--exclude=*.deb", ".")
        run("docker", "import", archive, BASE_IMAGE)


class Demo:
    """docker-compose.yml as a project of its own, on free loopback ports.

    `status` and `send` come from outside, through the published port, with the operator's `credentials`.
    """

    def __init__(self, settings: dict[str, str], credentials: Path) -> None:
        self.project = f"flowshop-test-{uuid4().hex[:8]}"
        self._ours = f"label=com.docker.compose.project={self.project}"
        ports = {"FLOWSHOP_XMPP_PORT": str(free_port()), "FLOWSHOP_WEB_PORT": str(free_port())}
        self.credentials = credentials
        self._server = f"127.0.0.1:{ports['FLOWSHOP_XMPP_PORT']}"
        self._environment = os.environ | ports | settings | {"COMPOSE_HTTP_TIMEOUT": "300"}
        self._environment["COMPOSE_PROJECT_NAME"] = self.project  # it also names the agents' image
        self._tool = ["docker", "compose"] if succeeds("docker", "compose", "version") else ["docker-compose"]
        if shutil.which(self._tool[0]) is None:
            missing("Install Docker Compose.")

    def compose(self, *arguments: str) -> str:
        return run(*self._tool, *arguments, cwd=ROOT, env=self._environment)

    def remove(self) -> None:
        self.compose("down", "--volumes", "--rmi", "all", "--remove-orphans")
        for listing in (["ps", "--all"], ["network", "ls"], ["volume", "ls"]):
            assert not run("docker", *listing, "--quiet", "--filter", self._ours)
        assert not run("docker", "images", "--quiet", f"{self.project}*")

    def operator(self, *arguments: str) -> str:
        return self.compose("run", "--rm", "-T", "operator", *arguments)

    def status(self) -> dict[str, Any]:
        return api.status(server=self._server, credentials=self.credentials)

    def send(self, event: dict[str, Any]) -> None:
        api.send(event, server=self._server, credentials=self.credentials, timeout=120)

    def answers(self) -> bool:
        try:
            self.status()
        except api.RunError:
            return False
        return True

    def containers(self, service: str) -> list[str]:
        of_service = f"label=com.docker.compose.service={service}"
        return run("docker", "ps", "--all", "--quiet", "--filter", self._ours, "--filter", of_service).split()


def inspect(container: str) -> dict[str, Any]:
    return json.loads(run("docker", "inspect", container))[0]
