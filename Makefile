PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
# One process each, so that no kernel is compiled twice. test_kernels.py sets its own modes.
MINER_TESTS = $(BIN)/python -m pytest -q -m 'not slow' tests/miners tests/pipeline/ingest/test_byte_search.py \
	--ignore tests/miners/test_kernels.py

.PHONY: demo test test-slow test-public-numba test-bounds lint bench

demo: $(VENV)/installed
	$(BIN)/trodden demo $(ARGS)

test: $(VENV)/installed-dev
	$(PYTEST) -m 'not slow' $(ARGS)

test-slow: $(VENV)/installed-dev
	$(PYTEST) -m slow $(ARGS)
	$(if $(ARGS),,$(MAKE) --jobs 2 test-public-numba test-bounds)

test-public-numba: $(VENV)/installed-dev
	TRODDEN_PUBLIC_NUMBA=1 $(MINER_TESTS) $(ARGS)

test-bounds: $(VENV)/installed-dev
	NUMBA_BOUNDSCHECK=1 $(MINER_TESTS) $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/installed-bench
	$(BIN)/python -m benchmarks $(ARGS)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"Trodden needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --disable-pip-version-check --editable '.[$*]'
	@touch $@ $(VENV)/installed
