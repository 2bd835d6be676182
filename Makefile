.PHONY: run build dist test lint bench pictures tools

TARGET = $(or $(CARGO_TARGET_DIR),target)
BINARY = $(TARGET)/release/waveloom
CHECKED = --release --locked --config .ci/test-profile.toml

# Builds and opens the console. ARGS go to the program.
run: tools
	cargo run --release --locked -- $(ARGS)

build: tools
	cargo build --release --locked

# Packs the program, its man pages, completions, config and licences, and prints where.
dist: build
	python3 .ci/dist.py "$(BINARY)" "$(TARGET)/dist"

# ARGS go to `cargo test`. The test build of the program lands in a folder of its own, so it never replaces the fast one.
test: tools
	CARGO_BUILD_BUILD_DIR="$(TARGET)" cargo test $(CHECKED) --target-dir "$(TARGET)/test" $(ARGS)

lint: tools
	cargo fmt --check
	cargo clippy $(CHECKED) --all-targets -- -D warnings
	cargo check $(CHECKED) --all-targets
	RUSTDOCFLAGS=--deny=warnings cargo doc $(CHECKED) --no-deps --lib

# CASES names a folder of cases to use in place of generated ones. ARGS may set --time, --seeds and --tables.
bench: build
	python3 benches/solvers.py $(BINARY) $(if $(CASES),--cases "$(CASES)") $(ARGS)
	python3 benches/console.py $(BINARY)
	$(if $(CASES),python3 benches/what_if.py $(BINARY) "$(CASES)"/*-germany50)

# Makes the README's pictures again. Needs tmux.
pictures: build
	python3 docs/pictures/make.py $(BINARY)

# Installs what the build lacks, or says how to.
tools:
	@sh .ci/tools
