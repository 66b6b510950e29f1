PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check --constraint constraints.txt
# Python then compiles only the modules that it imports, once, which is far quicker than pip compiling them all.
unexport PYTHONDONTWRITEBYTECODE
# Emulated devices have real timeouts, which a busy machine would trip, so their tests run alone.
REAL_TIME := $(addprefix tests/live/test_,hardware.py drivers.py emulate.py)
# These wait for servers, browsers and threads, by the clock.
LIVE := tests/live tests/promises tests/server tests/flight
# These need hardly any compiled kernels.
FILES := tests/files tests/world tests/devices
PYTEST := $(BIN)/pytest -q --dist worksteal
SIDE_BY_SIDE = $(MAKE) --no-print-directory --jobs 2

.PHONY: run test test-files test-live test-simulated lint benchmark chromium kernels

run: .venv/product
	@exec $(BIN)/gazeway serve $(ARGS)

test:
	@+$(SIDE_BY_SIDE) kernels test-files
	@+$(SIDE_BY_SIDE) --output-sync=line --assume-old kernels test-live test-simulated
	$(PYTEST) -n 3 $(REAL_TIME)

test-files: chromium
	$(PYTEST) $(FILES)

test-live: kernels chromium
	$(PYTEST) -n 3 $(LIVE) $(addprefix --ignore ,$(REAL_TIME))

# They read no clock, so they run at the lowest priority, in the time for which the live tests wait.
test-simulated: kernels .venv/dev
	chrt --idle 0 $(PYTEST) -n 2 $(addprefix --ignore ,$(FILES) $(LIVE))

lint: .venv/dev node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npx --no-install eslint web
	npx --no-install tsc

benchmark: .venv/peers chromium
	$(BIN)/python -m benchmarks $(ARGS)

# Otherwise each process of the tests would compile the same ones. The tests' own packages install meanwhile.
kernels: .venv/product
	$(BIN)/python -c 'from gazeway.profile.chair import Chair; from gazeway.simulation.warm_up import warm_up_kernels; warm_up_kernels(Chair())'

chromium: .venv/dev
	@$(BIN)/python -m testbed.chromium

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Gazeway needs Python 3.11 or newer: make PYTHON=python3.11 run")'
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Gazeway into .venv. This happens once, and takes a minute or two."
	@$(INSTALL) --editable .
	@touch $@

.venv/dev: .venv/product
	$(INSTALL) --editable '.[dev]'
	@touch $@

.venv/peers: .venv/dev
	$(INSTALL) --editable '.[benchmarks]'
	@touch $@

node_modules/.installed: package.json
	npm install --silent --no-audit --no-fund
	@touch $@
