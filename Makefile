# Each target creates the environment if it is missing. To choose the interpreter: make test PYTHON=python3.12
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
FLOORS := .venv-floors

.PHONY: demo test test-floors lint clean

demo: $(VENV)/installed
	$(BIN)/relagent repair domains/warehouse/domain.pddl plans/warehouse --invalid plans/warehouse/invalid

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

# The tests, on the oldest version of each dependency that pyproject.toml allows. Old versions have no wheels
# for new interpreters, so use the oldest that is supported.
test-floors: $(FLOORS)/installed
	$(FLOORS)/bin/pytest -n auto --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv $(FLOORS) build dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "relagent needs Python 3.11 or later, which '$(PYTHON)' is not. Try: make $(MAKECMDGOALS) PYTHON=python3.11" >&2; \
		exit 1; }
	$(PYTHON) -m venv $(VENV)

# The demo does without the development tools, which take far longer to install than the package.
$(VENV)/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/installed

$(FLOORS)/installed: pyproject.toml
	$(PYTHON) -m venv --clear $(FLOORS)
	$(FLOORS)/bin/pip install --quiet --disable-pip-version-check uv build hypothesis pytest pytest-xdist
	$(FLOORS)/bin/uv pip install --python $(FLOORS)/bin/python --resolution lowest-direct --upgrade \
		--editable '.[gym,cluster]' 'hatchling>=1.27'
	@touch $@
