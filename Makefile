PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: run test verify lint bench pictures platforms

run: $(VENV)/.installed
	$(BIN)/seird run

test: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto

verify: $(VENV)/.installed-dev
	$(BIN)/pytest -n auto -m verify

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# make bench UTOPIA=path/to/SEIRD SEIRSPLUS=path/to/python ONLY=grid
PEERS = UTOPIA SEIRSPLUS EPYDEMIX MEMILIO COVASIM EPIWORLD NEXTNET PYABC FLUSIGHT RELEASE PREVIOUS
flag = $(if $($1),--$(shell echo $1 | tr A-Z a-z) "$($1)")
bench: $(VENV)/.installed-dev
	$(BIN)/python -m tests.benchmarks $(foreach peer,$(PEERS),$(call flag,$(peer))) $(ONLY)

# make platforms ON=windows TESTS="tests/cli -x" FOLDER=path/to/keep/them
platforms: $(VENV)/.installed-dev
	$(BIN)/python -m tests.platforms $(if $(ON),--on $(ON)) $(call flag,FOLDER) $(if $(TESTS),--pytest $(TESTS))

pictures: $(VENV)/.installed-dev
	$(BIN)/python -m docs.make_pictures
	$(BIN)/python docs/make_live_picture.py

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "seird needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv --without-pip $(VENV)

# uv is many times quicker than pip. But it does not read pip's settings, so pip steps in if it fails.
UV = $(VENV)/uv/bin/uv
with_uv = (test -x $(UV) || $(PYTHON) -m pip install --quiet --disable-pip-version-check --target $(VENV)/uv uv) \
	&& $(UV) pip install --quiet --python $(BIN)/python pip --editable "$1"
with_pip = $(PYTHON) -m venv $(VENV) && $(BIN)/python -m pip install --quiet --editable "$1"
install = { $(with_uv); } || { $(with_pip); }

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(call install,.)
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(call install,.[dev])
	touch $(VENV)/.installed $@
