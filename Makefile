PYTHON ?= python3
BIN := .venv/bin
PACKAGES := shop scheduling formats protocols journal simulation agents api web cli

.PHONY: lint types

# mypy finds the packages under their installed names through a link called flowshop.
types:
	mkdir -p .mypy && ln -sfn .. .mypy/flowshop
	cd .mypy && ../$(BIN)/mypy --config-file ../pyproject.toml $(PACKAGES:%=-p flowshop.%)

lint: types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
