PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
LAYERS := __init__.py py.typed adapters application projections storage domain

.PHONY: demo test lint bench mutate mutate-again

demo: $(VENV)/.product
	rm -rf build/demo && mkdir -p build/demo
	$(BIN)/groundrules --db build/demo/groundrules.db demo

test: $(VENV)/.tools
	$(BIN)/python -m pytest --numprocesses=auto

# The checkout may have any name, so mypy and import-linter see it through a folder called groundrules.
lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	view=$$(mktemp -d) && trap 'rm -rf "$$view"' EXIT && mkdir "$$view/groundrules" && \
	cp -R $(LAYERS) "$$view/groundrules" && cp pyproject.toml "$$view" && \
	bin=$$(cd $(BIN) && pwd) && cache=$$PWD/.mypy_cache && cd "$$view" && \
	"$$bin/mypy" --cache-dir "$$cache" -p groundrules && "$$bin/lint-imports" --no-cache

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/run.py $(JOBS)

# cosmic-ray edits files in place, so it works on a copy. MODULE is a file or folder, and TESTS should reach it.
# Every mutant starts pytest afresh, and a survivor runs all of TESTS, so name few and put the quickest first.
COPY = build/mutate/$(subst /,.,$(firstword $(MODULE)))/groundrules
IN_COPY = export PATH="$$(cd $(BIN) && pwd):$$PATH" PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 && \
  cd $(COPY) && export PYTHONPATH="$${PWD%/*}" && unset PYTHONDONTWRITEBYTECODE
QUICK_PYTEST = pytest -xq --failed-first -p groundrules.adapters.scenarios.pytest_plugin

# `| None` is always in an annotation, where a mutant changes nothing, so the copy marks those lines.
mutate: $(VENV)/.mutate
	$(if $(and $(filter 1,$(words $(MODULE))),$(TESTS)),,$(error Give one MODULE, and TESTS that reach it))
	rm -rf $(dir $(COPY)) && mkdir -p $(COPY) && cp -R $(LAYERS) pyproject.toml $(COPY)
	{ cat tests/mutation.toml; echo 'module-path = "$(MODULE)"'; } > $(COPY)/../mutants.toml
	$(IN_COPY) && find $(MODULE) -name '*.py' -exec perl -pi -e 's/$$/  # pragma: no mutate/ if /\| None/' {} + && \
	cosmic-ray init ../mutants.toml ../results.db && \
	cr-filter-operators ../results.db ../mutants.toml && cr-filter-pragma ../results.db
	$(MAKE) mutate-again

# Try today's TESTS on the mutants of MODULE that survived, or that an interrupted run did not reach.
# The first run of the tests shows that they pass, and caches bytecode. MODULE's own is then checked by hash,
# since a mutant can have the size and the timestamp of the original.
mutate-again:
	rm -rf $(COPY)/tests $(COPY)/scenarios && cp -R tests scenarios $(COPY)
	{ cat $(COPY)/../mutants.toml; echo 'test-command = "$(QUICK_PYTEST) --tb=no $(TESTS)"'; } > $(COPY)/../run.toml
	$(IN_COPY) && $(QUICK_PYTEST) $(TESTS) && python -m compileall -qf --invalidation-mode checked-hash $(MODULE) && \
	sqlite-utils ../results.db "delete from work_results where test_outcome = 'SURVIVED' or output = 'timeout'" > /dev/null && \
	cosmic-ray exec ../run.toml ../results.db && sqlite-utils ../results.db --raw-lines \
	  "select diff from work_results where test_outcome = 'SURVIVED' or output = 'timeout'" && \
	sqlite-utils ../results.db --table "select iif(output = 'timeout', 'TIMED OUT', \
	  coalesce(test_outcome, worker_outcome)) as outcome, count(*) as mutants from work_results group by 1"

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.product: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[web]'
	touch $@

$(VENV)/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[web,postgres,test,lint]'
	touch $@

$(VENV)/.bench: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) --editable '.[web,bench]'
	touch $@

$(VENV)/.mutate: pyproject.toml constraints.txt | $(VENV)/.tools
	$(PIP) cosmic-ray
	touch $@
