PYTHON ?= python3
BIN := .venv/bin

.PHONY: reports lab test lint bench

reports: .venv/installed
	$(BIN)/labcore report

lab: .venv/installed
	$(BIN)/labcore lab

test: .venv/installed-test
	$(BIN)/pytest --numprocesses auto --dist loadgroup

lint: .venv/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-test
	$(BIN)/python -m benchmarks

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"labcore needs Python 3.11 or newer; name one, as in: make PYTHON=python3.12")'
	test -x $(BIN)/pip || $(PYTHON) -m venv --clear .venv
	$(BIN)/python -m pip install --editable .
	touch $@

.venv/installed-test: .venv/installed
	$(BIN)/python -m pip install --editable ".[test]"
	touch $@
