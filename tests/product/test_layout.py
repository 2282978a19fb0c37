"""The packages, and what may import what."""

import ast
import re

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
    assert imported_by(package)
    assert used <= set(ORDER[: ORDER.index(package) + 1])


def test_roles_have_no_socket_clock_or_sleep():
    used = {name.split(".")[0] for name in imported_by("protocols")}
    assert used.isdisjoint({"asyncio", "socket", "time", "threading", "sqlite3", "spade", "random"})


def test_the_folders_of_protocols_import_only_from_those_above_them():
    order = ["state", "messages", "roles", "manager"]
    for place, folder in enumerate(order):
        ours = (name.split(".") for name in imported_by(f"protocols/{folder}"))
        assert {name[2] for name in ours if name[:2] == ["flowshop", "protocols"]} <= set(order[: place + 1]), folder


def test_every_folder_of_source_is_a_package_that_says_what_it_holds():
    """setup.py installs only folders that have an __init__.py."""
    for folder in {file.parent for package in ORDER for file in (ROOT / package).rglob("*.py")}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text())), folder
