PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: run test test-all lint

run: $(VENV)/.installed
	$(BIN)/tmaa-pareto run studies/quickstart.yaml

# Every core has a worker, so threads in BLAS would only wait for each other.
test test-all: export OPENBLAS_NUM_THREADS = 1
test: SELECTION = -m "not slow"
test test-all: $(VENV)/.installed-test
	$(BIN)/python -m tests.compile_kernels
	$(BIN)/pytest -n auto --dist worksteal --durations 20 $(SELECTION)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-test $(VENV)/.installed-lint: $(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
