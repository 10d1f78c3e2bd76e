PYTHON ?= python3
BIN := .venv/bin
FUZZ_SECONDS ?= 300
FUZZ_TARGETS := $(addprefix fuzz-,vcd csv sr dsl sal saleae packed fst scope kernel volts core)

.PHONY: demo test test-windows python3.4 lint benchmark fuzz screenshot $(FUZZ_TARGETS)

demo: .venv/has-command
	$(BIN)/easyscale decode captures/good-16-bit.vcd --device tps61161 --rset 10
	$(BIN)/easyscale check captures/forgotten-entry.sr --device tps61161 || test $$? = 1

test: .venv/has-test
	$(BIN)/pytest -n auto $(PYTEST_FLAGS)

test-windows: .venv/has-command
	tools/test-windows $(PYTEST_FLAGS)

python3.4: build/python3.4/bin/python3.4

build/python3.4/bin/python3.4:
	micromamba create --quiet --yes --root-prefix build/mamba --prefix $(CURDIR)/build/python3.4 \
		--override-channels --channel conda-forge python=3.4

lint: .venv/has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy --strict decoders/easyscale tools examples
	$(BIN)/vermin -t=3.4- --no-tips --violations decoders

benchmark: .venv/has-benchmark
	PYTHONPATH=tools $(BIN)/python -m benchmark $(ONLY)

fuzz: $(FUZZ_TARGETS)

$(FUZZ_TARGETS): fuzz-%: .venv/has-fuzz
	$(BIN)/python tests/fuzz.py $* -max_total_time=$(FUZZ_SECONDS) -verbosity=0 -print_final_stats=1

screenshot: .venv/has-command
	$(BIN)/python tools/screenshot.py docs/pulseview.png

.venv/has-command: setup.cfg
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/has-%: .venv/has-command
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
