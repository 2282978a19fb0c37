PYTHON ?= python3
BIN := .venv/bin
PACKAGES := system shop scheduling formats protocols journal simulation agents runtime experiments api web cli

.PHONY: demo live test test-install test-compose test-windows soak lint types bench system-packages

demo: .venv/installed
	$(BIN)/flowshop demo

live: .venv/installed
	$(BIN)/flowshop demo --live

# Kernels are compiled once beforehand, and not by each worker. A file's tests may share a shop, so they stay together.
test: .venv/installed-dev system-packages
	$(BIN)/python -m tests.support.warm
	$(BIN)/pytest -n auto --dist loadfile

test-install: .venv/installed-dev
	$(BIN)/pytest -n auto -m install tests/install

test-compose: .venv/installed-dev
	scripts/install-system-packages.sh debootstrap
	$(BIN)/pytest -m compose tests/compose

test-windows: .venv/installed-dev
	scripts/install-system-packages.sh wine wine64 binutils
	$(BIN)/pytest -m install tests/windows

soak: .venv/installed-dev system-packages
	$(BIN)/python -m tests.support.fault_simulation 0 100000
	$(BIN)/pytest -n auto -m soak --ignore tests/runtime
	$(BIN)/pytest -m soak -s tests/runtime

lint: types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy finds the packages under their installed names through a link called flowshop.
types: .venv/installed-dev
	mkdir -p .mypy && ln -sfn .. .mypy/flowshop
	cd .mypy && ../$(BIN)/mypy --config-file ../pyproject.toml $(PACKAGES:%=-p flowshop.%)

bench: .venv/installed-dev system-packages
	for each in his engine agents online crowd prosody recovery dashboard reading steady responsiveness planner; do $(BIN)/python -m benchmarks.$$each || exit; done

system-packages:
	scripts/install-system-packages.sh

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml setup.py | $(BIN)/pip
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed
