#!/usr/bin/env bash
# Installs what is missing, builds gpusa, and indexes a genome: the one named, or a small generated one.
# The index goes into example/.
set -euo pipefail
genome=${1:+$(realpath -e "$1")}
cd "$(dirname "$0")/.."

scripts/dependencies.sh build
[[ -f build/CMakeCache.txt ]] || cmake --preset default -G Ninja -DGPUSA_CUDA_PORTABLE=OFF
cmake --build build --parallel "$(nproc)"

mkdir -p example
if [[ -z $genome ]]; then
  genome=example/generated.fa
  awk 'BEGIN {
    srand(1)
    for (record = 1; record <= 3; record++) {
      print ">chr" record
      for (base = 1; base <= 600000; base++) printf "%s%s", substr("ACGT", int(rand() * 4) % 4 + 1, 1), base % 60 ? "" : "\n"
    }
  }' >"$genome"
fi
name=$(basename "$genome")
index=example/${name%%.*}.gsa

set -x
build/bin/gpusa build "$genome" -o "$index" --lcp --verify
build/bin/gpusa info "$index"
build/bin/gpusa count "$index" GATTACA
