.PHONY: run build test lint tools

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

# Installs what the build lacks, or says how to.
tools:
	@sh .ci/tools
