PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: install demo test test-all lint docs bench

install: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ssoa needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	touch $@

demo: install
	test -d demo || $(BIN)/ssoa new demo
	$(BIN)/ssoa run demo

test: install
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup

# Also the tests that start servers, a browser or an installer, and those on public data where it is at hand.
test-all: install
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadgroup -m ''

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Writes docs/reference, then builds the manual into site/. A broken link fails it.
docs: install
	$(BIN)/python docs/generate.py
	$(BIN)/mkdocs build

bench: install
	$(BIN)/python -m benchmarks
