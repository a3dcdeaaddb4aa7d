PYTHON ?= python3
VENV := .venv/bin/python
INSTALL := $(VENV) -m pip install --quiet --constraint envs/pinned.txt
# Where Python may not write bytecode, every job would compile erpflow anew.
COMPILE := $(VENV) -m compileall -q src
OLDEST := .venv-oldest
STUDIES ?= $(addprefix config/studies/,face-learning.yaml emotion-ratings.yaml)
BUILD := pyproject.toml setup.py envs/pinned.txt $(shell find src -name "*.pyx" -o -name "*.pxi" -o -name "*.h")

.PHONY: run test quick validate lint docs oldest

run: .venv/installed
	@$(VENV) -m erpflow run $(if $(filter-out all,$(CORES)),--cores $(CORES))

test: .venv/installed-dev
	$(VENV) -m pytest --numprocesses auto --dist loadfile --no-loadscope-reorder

quick: .venv/installed-dev
	$(VENV) -m pytest --numprocesses auto --dist loadfile --quick -rfE

validate: .venv/installed-dev
	ERPFLOW_TEST_SEQUENCES=20 $(VENV) -m pytest tests/keeping/test_sequences.py
	$(VENV) -m validation

lint: .venv/installed-dev
	$(VENV) -m ruff check .
	$(VENV) -m ruff format --check .
	$(VENV) -m mypy
	.venv/bin/lint-imports --no-cache
	PATH="$$PWD/.venv/bin:$$PATH" snakefmt --check Snakefile workflow

docs: .venv/installed-dev
	$(VENV) -m erpflow.study.reference
	$(VENV) -m mkdocs build --strict --quiet
	@echo "Open $$PWD/site/index.html"

# Each study is archived with the pinned versions, and must run and verify with the oldest.
oldest: .venv/installed $(OLDEST)/installed
	$(OLDEST)/bin/python -m pip install --quiet --no-build-isolation --no-deps .
	set -e; for study in $(STUDIES); do \
	    $(OLDEST)/bin/erpflow run $$study --results $(OLDEST)/results; \
	    $(VENV) -m erpflow archive $$study --output $(OLDEST)/pinned.zip; \
	    $(OLDEST)/bin/erpflow verify $(OLDEST)/pinned.zip; \
	done

$(OLDEST)/installed: pyproject.toml envs/oldest.py | $(VENV)
	$(VENV) -m venv --clear $(OLDEST)
	$(VENV) envs/oldest.py > $(OLDEST)/oldest.txt
	$(OLDEST)/bin/python -m pip install --quiet --no-compile --requirement $(OLDEST)/oldest.txt
	@touch $@

$(VENV):
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("erpflow needs Python 3.11 or later. Name one: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: $(BUILD) | $(VENV)
	@echo "Installing the pinned versions and compiling the core; this takes a few minutes."
	$(INSTALL) --editable '.[all]'
	$(COMPILE)
	@touch $@

.venv/installed-dev: $(BUILD) | $(VENV)
	$(INSTALL) --editable '.[dev]'
	$(COMPILE)
	@touch .venv/installed $@
