#!/usr/bin/env bash
# Installs what is missing, builds everything and runs the tests. Arguments go to cmake.
# The CUDA tests run on a GPU if there is one, on the interpreter if there is only the toolkit, and are skipped otherwise.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build mpi deb python test
python=$(scripts/environment.sh testers)/bin/python
cmake --preset test -G Ninja -DGPUSA_PYTHON=ON -DPython_EXECUTABLE="$python" "$@"
cmake --build build-test --parallel "$(nproc)"
ctest --test-dir build-test --parallel "$(nproc)" --output-on-failure --no-tests=error
