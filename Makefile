PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/core-installed
READY := .venv/installed
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
LAYERS := core data policies abm runs analysis api cli

# Many containers set this. Every process would then compile the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long lint benchmark docs

demo: $(CORE)
	$(BIN)/creditcycle demo --paths 32

test: $(READY)
	$(PYTEST) -m "not long"

test-long: $(READY)
	$(PYTEST) -m long

# mypy needs a folder with the package's name, whatever the checkout is called.
lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p .venv/mypy && ln -sfn ../.. .venv/mypy/creditcycle
	cd .venv/mypy && ../bin/mypy --config-file ../../pyproject.toml \
		-m creditcycle -m creditcycle.__main__ $(LAYERS:%=-p creditcycle.%)

benchmark: $(READY)
	$(BIN)/python benchmarks/run.py memory quarter five_regimes

docs: $(READY)
	$(BIN)/python -X utf8 docs/make_settings.py > docs/settings.md
	$(BIN)/python -X utf8 docs/make_columns.py > docs/columns.md

# The demo needs no extras. Python compiles the few files that it uses when it first imports them.
$(CORE): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

$(READY): $(CORE)
	$(INSTALL) -e ".[dev]"
	touch $@
