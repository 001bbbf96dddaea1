PYTHON ?= python3
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
BIN := $(VENV)/bin

.PHONY: demo test lint docs pictures constraints

demo: $(VENV)/installed
	$(BIN)/coldchain-vrp solve example:chongqing

test: $(VENV)/installed-suite
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The site goes to site/. A broken link or anchor fails the build.
docs: $(VENV)/installed-docs
	PATH="$(abspath $(BIN)):$$PATH" zensical build --clean --strict

pictures: $(VENV)/installed-suite
	$(BIN)/python tools/pictures.py

# Python 3.11 cannot install the road engines, so a pin of theirs stays unless .venv has another.
ENGINES := osmium|osrm-bindings|pyvalhalla|requests

constraints: $(VENV)/installed-dev
	$(BIN)/python -m pip freeze --exclude-editable > $(VENV)/pins.txt
	grep -E '^($(ENGINES))==' constraints.txt >> $(VENV)/pins.txt
	LC_ALL=C sort --stable --unique --ignore-case -t= -k1,1 $(VENV)/pins.txt > constraints.txt

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

INSTALL = $(BIN)/python -m pip install --quiet --constraint $(CONSTRAINTS) --editable

$(VENV)/installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) .
	touch $@

$(VENV)/installed-suite: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) '.[suite]'
	touch $@ $(VENV)/installed

$(VENV)/installed-docs: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) '.[docs]'
	touch $@ $(VENV)/installed

$(VENV)/installed-dev: pyproject.toml $(CONSTRAINTS) | $(BIN)/python
	$(INSTALL) '.[dev]'
	touch $@ $(VENV)/installed-suite $(VENV)/installed-docs $(VENV)/installed

# The peers have an environment of their own. See docs/benchmarks/index.md.
PEERS ?= build/peers

.PHONY: benchmarks

benchmarks:
	test -x $(PEERS)/bin/python || $(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/python -m pip install --quiet --constraint $(CONSTRAINTS) \
		--requirement benchmarks/requirements.txt \
		--editable '.[roads,testing]' --editable plugins/ica-vns --editable plugins/pyvrp
	$(PEERS)/bin/python -m benchmarks $(DATA) $(ARGS)
