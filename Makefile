.PHONY: run build test lint bench pictures tools

BINARY = $(or $(CARGO_TARGET_DIR),target)/release/waveloom

# Builds and opens the console. ARGS go to the program.
run: tools
	cargo run --release --locked -- $(ARGS)

build: tools
	cargo build --release --locked

test: tools
	cargo test --locked

lint: tools
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	cargo check --locked --all-targets

# CASES names a folder of cases to use in place of generated ones. ARGS may set --time and --seeds.
bench: build
	python3 benches/solvers.py $(BINARY) $(if $(CASES),--cases "$(CASES)") $(ARGS)
	python3 benches/console.py $(BINARY)

# Makes the README's pictures again. Needs tmux.
pictures: build
	python3 docs/pictures/make.py $(BINARY)

# Installs what the build lacks, or says how to.
tools:
	@sh .ci/tools
