READING ?= fitted
BUDGET ?= $(if $(filter literal,$(READING)),literal,paper)
REPEATS ?= 1
RUNS ?= runs
# Hydra 1.3 does not start on Python 3.14.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11,$(shell \
	$(name) -c 'import sys; assert (3, 11) <= sys.version_info < (3, 14)' 2>/dev/null && echo $(name))))

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt

.PHONY: help install table2 table4 effects test test-slow lint docs bench snapshot

help:
	@echo "make table2 | table4   run the sweep, and print that table of the paper. Options:"
	@echo "    BUDGET=paper|quick  REPEATS=1  RUNS=runs  READING=fitted|literal"
	@echo "    DETAILS=1 adds the differences with their confidence intervals to table2."
	@echo "make effects           run all 900 combinations of elements at BUDGET=quick, and print their effects"
	@echo "make install | test | test-slow | lint | docs | bench | snapshot"

install: .venv/installed

table2: REPORT_FLAGS = $(if $(DETAILS),--details)
table2 table4: .venv/installed
	@$(BIN)/jssp-exp +experiment=$@ reading=$(READING) budget=$(BUDGET) repeats=$(REPEATS) "runs_dir=$(RUNS)" >&2
	@$(BIN)/jssp-report $@ --runs "$(RUNS)" --reading $(READING) --budget $(BUDGET) \
		--seeds 0-$$(($(REPEATS) - 1)) $(REPORT_FLAGS)

# All combinations would take ten hours at the paper's budget.
effects: BUDGET = quick
effects: .venv/installed
	@$(BIN)/jssp-exp +experiment=factorial reading=$(READING) budget=$(BUDGET) repeats=$(REPEATS) "runs_dir=$(RUNS)" >&2
	@$(BIN)/jssp-report effects --pairs --runs "$(RUNS)" --budget $(BUDGET) --instances hard

test: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m "not slow"

test-slow: .venv/installed-dev
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --platform linux
	$(BIN)/mypy --platform darwin --cache-dir .mypy_cache/darwin
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32

docs: .venv/installed-docs
	$(BIN)/python -m sphinx --quiet --fail-on-warning --fresh-env --conf-dir docs \
		--doctree-dir build/doctrees . build/site
	@echo "The manual is in build/site/index.html"

bench: .venv/installed-dev
	$(BIN)/python -m benchmarks speed anneal moptipy cpsat size

snapshot: .venv/installed
	$(BIN)/python -m jssp_exp.cli.make_snapshot

$(BIN)/pip:
	@test -n "$(PYTHON)" || { echo "Python 3.11 to 3.13 is needed: make PYTHON=/its/path" >&2; exit 1; }
	@$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv" >&2
	@$(PIP) --editable . >&2
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with all extras" >&2
	@$(PIP) --editable ".[dev]" >&2
	@touch $@ .venv/installed

.venv/installed-docs: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing into .venv, with Sphinx" >&2
	@$(PIP) --editable ".[docs]" >&2
	@touch $@ .venv/installed
