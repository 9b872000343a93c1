#!/usr/bin/env bash
# Build the command, and put the compiled module beside its Python source, where pytest finds it.
set -euo pipefail
cd "$(dirname "$0")/../.."

# Selecting what `cargo test` does keeps the dependencies' features the same, so none is built twice.
PYO3_BUILD_EXTENSION_MODULE=1 cargo build --workspace --all-targets --features ravedisk-python/extension "$@"
install "${CARGO_TARGET_DIR:-target}/debug/libravedisk_python.so" crates/python/python/ravedisk/_native.abi3.so
