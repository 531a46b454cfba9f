PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo serve test test-quick test-lowest lint translations bench

demo: .venv/installed
	$(BIN)/configurator select --inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h --with monitor=built-in --datasheet out.html

serve: .venv/installed-web
	$(BIN)/configurator serve

test: .venv/installed-dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# The core's tests: reading a duty, the rules, the solver, selection and fixes.
CORE := duty physics rulebook selection solver explain guide
test-quick: .venv/installed-dev
	$(BIN)/pytest -q -n 2 $(wildcard $(CORE:%=tests/%)) $(CORE:%=configurator/%) tests/test_declarations.py

# The same tests, on the lowest versions that pyproject.toml allows.
test-lowest: .venv-lowest/installed
	.venv-lowest/bin/pytest -q -n auto --maxprocesses 4 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

translations: .venv/installed-dev
	$(BIN)/python -m scripts.translations $(NEW)

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e .
	@touch $@

.venv/installed-web: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[web]'
	@touch $@ .venv/installed

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e '.[dev]'
	@touch $@ .venv/installed .venv/installed-web

.venv-lowest/installed: pyproject.toml constraints.txt .ci/lowest.py
	$(PYTHON) -m venv --clear .venv-lowest
	.venv-lowest/bin/python .ci/lowest.py > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --disable-pip-version-check -c .venv-lowest/pins.txt -e '.[dev]'
	@touch $@
