# Each target sets up what it needs in .venv. Choose the interpreter with `make PYTHON=python3.12`.
PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL ?= $(BIN)/python -m pip install

.PHONY: demo test test-slow lint docs benchmark

demo: $(VENV)/product
	$(BIN)/almass demo --out demo --force

test: $(VENV)/tools
	$(BIN)/pytest -n auto --maxprocesses 4

test-slow: $(VENV)/tools
	$(BIN)/pytest -n auto --maxprocesses 4 --dist load -m slow

lint: $(VENV)/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/mkdocs
	$(BIN)/mkdocs build --strict
	@echo "Open site/index.html."

benchmark: $(VENV)/product
	$(BIN)/python -m benchmarks.osmia

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/product: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable .
	touch $@

$(VENV)/tools: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable ".[dev]"
	touch $@ $(VENV)/product

$(VENV)/mkdocs: pyproject.toml | $(BIN)/python
	$(INSTALL) --quiet --editable ".[docs]"
	touch $@ $(VENV)/product
