PYTHON ?= python3
BIN := .venv/bin
REQUIRE_3_11 := import sys; sys.version_info >= (3, 11) or sys.exit("dlu needs Python 3.11 or later, and $(PYTHON) \
	is " + sys.version.split()[0] + "; name another, as in: make demo PYTHON=python3.12")
COUNTED_STUDIES := ordering-effects od-raising
TIMED_STUDIES := dlu1-vs-dlu2 algebraic re-solving pricing race race-check

# The real networks are taken from here if the folder exists, and downloaded otherwise.
export DLU_DATA_DIR ?= $(abspath ../shared/data)

# An older wheel is better than a newer version that needs a compiler.
export PIP_PREFER_BINARY := 1

# Every worker process of a run imports the source, so let Python keep it compiled.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo lint check test test-oldest bench rates reproduce docs site notebooks

demo: .venv/.product
	$(BIN)/dlu run configs/quickstart.yaml --out out/quickstart

lint: .venv/.everything
	$(BIN)/ruff check
	$(BIN)/ruff format --check --quiet
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

check: lint
	$(BIN)/pytest -q -n 2 --dist worksteal -m "not slow"

test: lint
	$(BIN)/pytest -q -n 2 --dist worksteal

# The tests again, with each dependency at the lowest version that pyproject.toml allows.
# The oldest Matplotlib calls names that pyparsing 3.3 deprecates, and a warning fails the tests.
test-oldest:
	@$(PYTHON) -c '$(REQUIRE_3_11)'
	$(PYTHON) -m venv --clear .venv-oldest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\(.*\)",$$/\1==\2/p' pyproject.toml > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet -r .venv-oldest/pins.txt --editable . hatchling pytest pytest-xdist "pyparsing<3.3"
	.venv-oldest/bin/pytest -q -n 2

bench: .venv/.everything
	$(BIN)/python -m pip install --quiet cvxopt
	$(BIN)/python -m tools.bench out/bench results/speed

# Two-queue is meant to run out of time on the hard grids, so the status of the study is ignored.
rates: .venv/.product
	-$(BIN)/dlu run tools/rates/study.yaml --out out/rates
	$(BIN)/python -m tools.rates out/rates

# `claims` plants negative cycles, on which the command exits with 1, so its rows are checked instead.
# The records of the races are too large to commit as plain text.
reproduce: .venv/.everything
	$(BIN)/dlu run claims --out results/claims --fresh || test $$? = 1
	$(BIN)/python -c 'import experiments; assert set(experiments.load("results/claims").status) == {"ok", "negative-cycle"}'
	set -e; for study in $(COUNTED_STUDIES); do $(BIN)/dlu run $$study --out results/$$study --fresh --jobs 2; done
	set -e; for study in $(TIMED_STUDIES); do $(BIN)/dlu run $$study --out results/$$study --fresh; done
	gzip --no-name results/race/runs.jsonl results/race-check/runs.jsonl

docs: .venv/.product
	$(BIN)/python -m tools.facts

site: .venv/.site
	$(BIN)/python -m tools.site

notebooks: .venv/.everything
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb

# An environment that is unfit, such as one of an older Python, is made anew.
# The pip that comes with Python 3.11 takes twice as long to install our packages.
.venv/.python:
	@$(BIN)/python -c 'import pip; $(REQUIRE_3_11)' 2> /dev/null || \
	{ $(PYTHON) -c '$(REQUIRE_3_11)' && $(PYTHON) -m venv --clear --upgrade-deps .venv; }
	touch $@

.venv/.product: pyproject.toml | .venv/.python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.site: pyproject.toml | .venv/.python
	$(BIN)/python -m pip install --quiet --editable '.[site]'
	touch $@ .venv/.product

.venv/.everything: pyproject.toml | .venv/.python
	$(BIN)/python -m pip install --quiet --no-compile --editable '.[dev,cluster,peers,aequilibrae,flows,notebooks,site]'
	touch $@ .venv/.product .venv/.site
