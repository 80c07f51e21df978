PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin

.PHONY: install tools run test test-cmdstan lint

install: .venv/.installed

.venv/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable .
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev]"
	touch $@

tools:
	scripts/install_tools.sh

run: install
	$(BIN)/cardume serve --demo --port $(PORT)

# Tests start many processes, which must not each compile the source where Python may not cache it.
test: .venv/.installed-dev tools
	$(BIN)/python -m compileall -q app worker migrations
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 3 --dist worksteal -m "not compiles"

test-cmdstan: .venv/.installed-dev tools
	$(BIN)/python -m pytest -m compiles tests/science/stan

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
