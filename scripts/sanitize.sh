#!/usr/bin/env bash
# Runs the engine suite under ThreadSanitizer, the C++ tests under ASan and UBSan, and then each fuzzer for the given
# seconds (default: 5).
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build test lint
cmake --preset races -G Ninja -DGPUSA_WARNINGS_AS_ERRORS=ON
cmake --build build-races --parallel "$(nproc)" --target engine-tests
TSAN_OPTIONS="halt_on_error=1 ignore_noninstrumented_modules=1" \
  ctest --test-dir build-races --parallel "$(nproc)" --output-on-failure --no-tests=error -R engine-tests

cmake --preset sanitize -G Ninja -DGPUSA_WARNINGS_AS_ERRORS=ON
cmake --build build-sanitize --parallel "$(nproc)"
ctest --test-dir build-sanitize --parallel "$(nproc)" --output-on-failure --no-tests=error

fixtures=$PWD/tests/index/fixtures
cd build-sanitize
mkdir -p corpus/reader corpus/index
cp "$fixtures"/*.gsa corpus/index
cp "$fixtures/version1.fa" corpus/reader/fasta
PYTHONPATH=../tests/cli /usr/bin/python3 -B ../tests/fuzz/seeds.py corpus/reader

for name in reader index; do
  "tests/fuzz/fuzz-$name" "corpus/$name" -max_total_time="${1:-5}" -timeout=20 -max_len=8192 >"fuzz-$name.log" 2>&1 &
  fuzzers+=($!)
done
status=0
for fuzzer in "${fuzzers[@]}"; do wait "$fuzzer" || status=1; done
tail -n $((status == 0 ? 1 : 60)) fuzz-*.log
exit $status
