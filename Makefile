PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint constraints.txt
LAYERS := __init__.py py.typed adapters application projections storage domain

.PHONY: demo test lint bench mutate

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
mutate: $(VENV)/.mutate
	rm -rf build/mutate && mkdir -p build/mutate/groundrules
	cp -R $(LAYERS) pyproject.toml scenarios tests build/mutate/groundrules
	printf '[cosmic-ray]\nmodule-path = "%s"\ntimeout = 120\ntest-command = "pytest -xq %s"\ndistributor.name = "local"\n' \
	  '$(MODULE)' '$(TESTS)' > build/mutate/config.toml
	export PATH=$$(cd $(BIN) && pwd):$$PATH PYTHONPATH=$$PWD/build/mutate PYTHONDONTWRITEBYTECODE=1 && \
	cd build/mutate/groundrules && cosmic-ray baseline ../config.toml && cosmic-ray init ../config.toml ../results.db && \
	cosmic-ray exec ../config.toml ../results.db && cr-report --surviving-only --show-diff ../results.db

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
