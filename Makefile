# Each target sets up what it needs, in .venv. PMSCORE_OFFLINE=1 keeps them from trying CRAN.
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/pip install --quiet --disable-pip-version-check --editable

.PHONY: demo test lint bench r

# Exit code 2 is a crosscheck that could not run, and has said why. A difference fails the demo.
demo: r
	$(BIN)/pmscore reliability examples/space.toml
	@mkdir -p build
	$(BIN)/pmscore report examples/space.toml -o build/report.html
	$(BIN)/pmsbridge crosscheck examples/space.toml || [ $$? -eq 2 ]

test: .venv/test r
	$(BIN)/pytest -n 2

# mypy does not follow pyproject.toml's mapping of bridge to pmsbridge, so it is given a link.
lint: .venv/lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p .venv/mypy && ln -sfn ../../bridge .venv/mypy/pmsbridge
	MYPYPATH=.venv/mypy $(BIN)/mypy -p pmscore -p pmsbridge
	$(BIN)/lint-imports

bench: .venv/bench
	$(BIN)/python -m benchmarks

r: .venv/ready
	@scripts/set-up-r .venv

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(INSTALL) .
	@touch $@

# lifelines would hold pandas back for every test, and the test extra brings its other needs.
.venv/test: .venv/ready
	$(INSTALL) ".[dask,test]"
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps "lifelines>=0.30"
	@touch $@

.venv/lint .venv/bench: .venv/%: .venv/ready
	$(INSTALL) ".[$*]"
	@touch $@
