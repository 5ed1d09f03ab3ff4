INSTANCE ?= instances/millbrook
BUDGET ?= 30%

# Where rustup puts cargo, for shells that have not been told.
export PATH := $(PATH):$(HOME)/.cargo/bin
CARGO ?= $(or $(shell command -v cargo),$(HOME)/.cargo/bin/cargo)

# Every target uses the release profile, so that HiGHS compiles once.
PROFILE ?= release
CHECKED = --locked --release --config .cargo/checked.toml

# Python's tools live apart from the user's own, among the build's files.
VENV = $(CURDIR)/target/venv
PYTHON_FILES = --config pyproject.toml . ../src ../scripts
NATIVE = target/checked/release/lib_native.$(if $(filter Darwin,$(shell uname)),dylib,so)

.PHONY: build run test test-python test-page lint figures wheel install tools

build: tools
	$(CARGO) build --locked --profile $(PROFILE)

run: tools
	$(CARGO) run --locked --profile $(PROFILE) -- solve "$(INSTANCE)" --budget "$(BUDGET)"

test: tools
	$(CARGO) test $(CHECKED) --workspace
	@$(MAKE) --no-print-directory test-python

test-python: tools $(VENV)/ready
	@scripts/install-tools gdal mpi
	$(CARGO) build $(CHECKED) --workspace --lib
	install $(NATIVE) python/gorg/_native.abi3.so
	cd python && PYTHONPATH=$(CURDIR)/python $(VENV)/bin/pytest -q

$(VENV)/ready: python/requirements-dev.txt
	@scripts/install-tools python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet -r python/requirements-dev.txt
	@touch $@

# Measures every figure of the manual again, in about an hour. It needs the data sets of docs/bench.md.
figures: tools $(VENV)/ready
	$(CARGO) build --locked --release --workspace --lib --bins --example remove_least_used --example simulated_cluster
	install $(subst checked/,,$(NATIVE)) python/gorg/_native.abi3.so
	rm -rf target/figures
	GORG_PYTHON=$(VENV)/bin/python PYTHONPATH=$(CURDIR)/python $(VENV)/bin/python scripts/figures.py target/figures

wheel: tools $(VENV)/ready
	cd python && $(VENV)/bin/maturin build --release

# Opens the report pages in headless Chromium.
test-page: tools
	@scripts/install-tools chromium
	$(CARGO) test $(CHECKED) --workspace --test page -- --ignored

lint: tools $(VENV)/ready
	@scripts/install-tools rustfmt clippy
	$(CARGO) fmt --all --check
	$(CARGO) check $(CHECKED) --workspace --all-targets
	$(CARGO) clippy $(CHECKED) --workspace --all-targets -- -D warnings
	$(CARGO) clippy $(CHECKED) --no-default-features -- -D warnings
	$(CARGO) clippy $(CHECKED) --no-default-features --features gis,plot -- -D warnings
	$(CARGO) clippy $(CHECKED) --no-default-features --features solver -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc $(CHECKED) --workspace --no-deps
	cd python && $(VENV)/bin/ruff check $(PYTHON_FILES) && $(VENV)/bin/ruff format --check $(PYTHON_FILES) && $(VENV)/bin/mypy

install: tools
	$(CARGO) install --locked --path .

tools:
	@scripts/install-tools
