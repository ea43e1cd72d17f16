PYTHON ?= python3
BIN := .venv/bin
CORE := .venv/core-installed
READY := .venv/installed
SPHINX := .venv/docs-installed
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt
PYTEST := $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -rfE
LAYERS := core data policies abm runs analysis api cli
GENERATED := columns commands functions parameters settings

# Many containers set this. Every process would then compile the libraries again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-long lint benchmark docs guides findings

demo: $(CORE)
	$(BIN)/creditcycle demo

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
	$(BIN)/python benchmarks/run.py memory many_paths against_floor three_regimes robust five_regimes one_path

# Some pages are written from the code. Any warning fails the build.
docs: $(SPHINX)
	for page in $(GENERATED); do \
		$(BIN)/python -X utf8 docs/make_$$page.py > .venv/page.md && mv .venv/page.md docs/$$page.md || exit; \
	done
	$(BIN)/python -m sphinx --quiet --fresh-env --fail-on-warning docs docs/_build
	@echo "Open docs/_build/index.html"

guides: $(READY)
	$(BIN)/python docs/make_guides.py

findings: $(CORE)
	$(BIN)/python docs/make_findings.py
	$(BIN)/python docs/write_findings.py

# The demo needs no extras. Python compiles the few files that it uses when it first imports them.
$(CORE): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(INSTALL) -e .
	touch $@

$(SPHINX): $(CORE)
	$(INSTALL) -e ".[docs]"
	touch $@

$(READY): $(CORE)
	$(INSTALL) -e ".[dev]"
	touch $@
