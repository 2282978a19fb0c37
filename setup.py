"""Installs the top-level folders, and all packages below them, inside the namespace `flowshop`."""

from setuptools import find_packages, setup

packages = find_packages(exclude=["tests", "tests.*"])
setup(
    packages=[f"flowshop.{name}" for name in packages],
    package_dir={f"flowshop.{name}": name for name in packages if "." not in name},
)
