"""The packages, and what may import what."""

import ast
import re
import tomllib

import pytest

from tests.support import ROOT

ORDER = re.findall(r"^\| `(\w+)/` \|", (ROOT / "docs" / "architecture.md").read_text(), re.MULTILINE)


def imports_of(file):
    """As dotted names under flowshop, where they are ours."""
    package = file.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["flowshop", *package[: len(package) - node.level + 1]] if node.level else []
            yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def imported_by(package, pattern="*.py"):
    return {name for file in (ROOT / package).rglob(pattern) for name in imports_of(file)}


@pytest.mark.parametrize("package", ORDER)
def test_a_package_imports_only_from_those_above_it(package):
    used = {name.split(".")[1] for name in imported_by(package) if name.startswith("flowshop.")}
    assert package in used
    assert used <= set(ORDER[: ORDER.index(package) + 1])


def test_roles_have_no_socket_clock_or_sleep():
    used = {name.split(".")[0] for name in imported_by("protocols")}
    assert used.isdisjoint({"asyncio", "socket", "time", "threading", "sqlite3", "spade", "random"})


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    folders = {file.parent.relative_to(ROOT).parts for package in ORDER for file in (ROOT / package).rglob("*.py")}
    assert sorted(listed) == sorted(".".join(("flowshop", *parts)) for parts in folders)
