PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint lowest vscode

demo: .venv/runnable
	$(BIN)/uapc analyze examples/parachute.kyx

test: .venv/installed
	$(BIN)/pytest -q -n auto

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

lowest:
	PYTHON=$(PYTHON) .ci/lowest

vscode:
	cd editors/vscode && npm install && npm run package

.venv/runnable: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q uapc
	touch $@

.venv/installed: .venv/runnable
	$(BIN)/pip install --quiet --editable ".[dev,cvc5,lsp,bench]"
	touch $@
