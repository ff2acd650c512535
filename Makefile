PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
LOWEST := .venv-lowest
UV_INSTALL := $(LOWEST)/bin/python -m uv pip install --quiet --python $(LOWEST)/bin/python

.PHONY: reports app lab test lint test-browser test-install test-lowest bench notebooks docs

reports: $(VENV)/.base
	$(BIN)/python -m relkit reproduce --out reports

app: $(VENV)/.base
	$(BIN)/python -m relkit app

lab: $(VENV)/.base
	$(BIN)/python -m jupyterlab notebooks

test: lint
	$(BIN)/python -m pytest -q -n 2 --dist loadscope
	$(BIN)/python -m pytest -q -n 2 --dist loadscope --nbval --nbval-current-env notebooks

lint: $(VENV)/.dev
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports
	$(BIN)/python .ci/parameters_page.py --check

test-browser: $(VENV)/.dev
	$(BIN)/python -m pytest -q -m browser tests/browser

test-install: $(VENV)/.dev
	$(BIN)/python -m pytest -q -m install tests/test_install.py

# A second environment, made anew. Not all of `dev`: its linters would raise the versions under test.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check uv
	$(UV_INSTALL) --resolution lowest-direct -e '.[dask]' 'filelock>=3.16'
	$(UV_INSTALL) hypothesis odfpy openpyxl playwright pypdf pytest pytest-xdist xlwt
	$(LOWEST)/bin/python -m pytest -q -n 2 --dist loadscope --disable-warnings

bench: $(VENV)/.bench
	$(BIN)/python -m benchmarks

notebooks: $(VENV)/.dev
	$(BIN)/python -m ruff format notebooks
	$(BIN)/python .ci/refresh_notebooks.py notebooks/*.ipynb

docs: $(VENV)/.dev
	$(BIN)/python .ci/parameters_page.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "relkit needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing relkit into $(VENV); this takes a few minutes, once."
	$(INSTALL) -e .
	@touch $@

$(VENV)/.dev: $(VENV)/.base
	$(INSTALL) -e '.[dev,dask]'
	@touch $@

$(VENV)/.bench: $(VENV)/.base
	$(INSTALL) -e '.[bench]'
	@touch $@
