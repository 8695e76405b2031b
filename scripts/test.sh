#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments go to cmake.
# The CUDA tests run on a GPU if there is one, on the interpreter if there is only the toolkit, and are skipped otherwise.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build mpi deb test
cmake --preset test -G Ninja "$@"
cmake --build build-test --parallel "$(nproc)"
ctest --test-dir build-test --parallel "$(nproc)" --output-on-failure --no-tests=error
