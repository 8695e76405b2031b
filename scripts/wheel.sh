#!/usr/bin/env bash
# Builds the sdist, and from it a wheel that holds all its libraries, into dist/. With the CUDA toolkit, the wheel has
# code for all common GPUs. Arguments go to `python -m build`, such as -Ccmake.define.GPUSA_CUDA=OFF.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build python
PATH=$(scripts/environment.sh packagers)/bin:$PATH
plain=$(mktemp -d)
trap 'rm -r "$plain"' EXIT
python -m build --outdir "$plain" -Ccmake.define.GPUSA_CUDA_PORTABLE=ON "$@"
auditwheel repair --wheel-dir dist "$plain"/*.whl
mv "$plain"/*.tar.gz dist
