PYTHON ?= python3
BIN := .venv/bin
HAS_RUFF := .venv/.has-ruff
READY := .venv/.installed

# Each file's tests run on one worker, in order, as nbval needs. tests/conftest.py orders the files.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n logical --maxprocesses 4 \
	--dist loadscope --no-loadscope-reorder
NUMERICAL_TESTS := $(wildcard $(addprefix tests/,numerics fields lifts bounds solvers guarantees))

.PHONY: book pdf style lint quick test refresh bench constraints

book: $(READY)
	$(BIN)/cfl build

pdf: $(READY)
	.ci/chromium
	$(BIN)/cfl build --pdf

style: $(HAS_RUFF)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

lint: style $(READY)
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

quick: lint
	$(PYTEST) $(NUMERICAL_TESTS) cfl

test: lint
	$(PYTEST) --nbval --nbval-current-env notebooks tests cfl book/cfl_book

refresh: $(READY)
	$(BIN)/python -m cfl_book.site.refresh $(CHAPTER)

bench: $(READY)
	-$(BIN)/python -m pip install -q -c constraints.txt --only-binary heyoka -e ".[bench]"
	$(BIN)/python tests/benchmarks/run.py

constraints: $(READY)
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --all-extras --upgrade \
		--only-binary heyoka --no-header --no-annotate pyproject.toml -o constraints.txt

# ruff comes first and alone, so that it can fail in seconds, before the large packages are fetched.
$(HAS_RUFF): constraints.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --upgrade pip
	$(BIN)/python -m pip install -q -c constraints.txt ruff
	touch $@

$(READY): $(HAS_RUFF) pyproject.toml
	$(BIN)/python -m pip install -q -c constraints.txt -e ".[dev]"
	touch $@
