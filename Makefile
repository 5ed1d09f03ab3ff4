# `make run PROFILE=dev` shares its build with `make test`, and so compiles HiGHS only once.
PROFILE ?= release
INSTANCE ?= instances/riverside
BUDGET ?= 1.25mst

# Where rustup puts cargo, for shells that have not been told.
export PATH := $(PATH):$(HOME)/.cargo/bin
CARGO ?= $(or $(shell command -v cargo),$(HOME)/.cargo/bin/cargo)

.PHONY: build run test lint install tools

build: tools
	$(CARGO) build --locked --profile $(PROFILE)

run: tools
	$(CARGO) run --locked --profile $(PROFILE) -- solve "$(INSTANCE)" --budget "$(BUDGET)"

test: tools
	$(CARGO) test --locked --workspace

lint: tools
	@scripts/install-tools rustfmt clippy
	$(CARGO) fmt --all --check
	$(CARGO) check --locked --workspace --all-targets
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --locked --workspace --no-deps

install: tools
	$(CARGO) install --locked --path .

tools:
	@scripts/install-tools
