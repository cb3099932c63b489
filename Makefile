PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: demo test lint docs wheel-test example-test clean

demo: $(VENV)/.installed
	test -d demo || $(BIN)/wardplan example ward demo
	$(BIN)/wardplan solve demo/ward.yaml --rules demo/rules.py --time-limit 20 --out demo/roster.html

test: $(VENV)/.dev
	$(BIN)/python -m wardplan.solvers.compiled.warm_up
	$(BIN)/python -m pytest -q -n auto --dist loadgroup

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.dev
	$(BIN)/mkdocs build --strict

wheel-test: $(VENV)/.dev
	bash .ci/wheel-test $(BIN)/python

example-test: $(VENV)/.dev
	bash .ci/example-test $(BIN)/python

clean:
	rm -rf $(VENV) build dist

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.exit("Python 3.11 or later is needed" * (sys.version_info < (3, 11)) or 0)'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	touch $@

$(VENV)/.dev: $(VENV)/.installed
	$(INSTALL) -e '.[dev]'
	touch $@
