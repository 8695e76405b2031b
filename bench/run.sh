#!/usr/bin/env bash
# Installs what is missing, builds the benchmarks and runs them. Arguments go to run.py; try --help.
# To include libsais, install it with OpenMP and name its prefix in CMAKE_PREFIX_PATH.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build mpi bench
cmake --preset test -G Ninja -B build-bench -DBUILD_TESTING=OFF -DBUILD_SHARED_LIBS=OFF >&2
cmake --build build-bench >&2
exec python3 bench/run.py "$@"
