#!/usr/bin/env bash
# On Debian for x86-64: cross-compiles for 64-bit ARM, runs the engine suite under qemu, and compares indexes made there
# with those of the build that scripts/test.sh makes. Arguments go to cmake.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh build arm
export GPUSA_SYSROOT=${XDG_CACHE_HOME:-$HOME/.cache}/gpusa/arm64
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT

# ARM's libraries are only unpacked, with a state of apt's that is apart from the system's.
if [[ ! -d $GPUSA_SYSROOT ]]; then
  mkdir -p "$scratch"/{lists,archives}/partial "$scratch/root" "$(dirname "$GPUSA_SYSROOT")"
  touch "$scratch/status"
  apt=(apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o "Dir::State=$scratch"
    -o "Dir::State::status=$scratch/status" -o "Dir::Cache=$scratch" -o "APT::Sandbox::User=$(id -un)")
  "${apt[@]}" update
  mapfile -t libraries < <(scripts/dependencies.sh --list build test | grep -- -dev$)
  "${apt[@]}" install --download-only --no-install-recommends libc6-dev "${libraries[@]}"
  for package in "$scratch"/archives/*.deb; do dpkg-deb -x "$package" "$scratch/root"; done
  find "$scratch/root" -lname '/*' | while read -r link; do ln -sfnr "$scratch/root$(readlink "$link")" "$link"; done
  mv "$scratch/root" "$GPUSA_SYSROOT"
fi

cmake -B build-arm -G Ninja --toolchain cmake/aarch64.cmake -DGPUSA_CUDA=OFF -DBUILD_TESTING=ON "$@"
cmake --build build-arm --target engine-tests gpusa_cli
ctest --test-dir build-arm --parallel "$(nproc)" --output-on-failure --no-tests=error -R engine-tests

genome=$(cd bench && python3 -B -c 'import inputs; print(inputs.fasta("ecoli"))')
build-test/bin/gpusa build "$genome" -o "$scratch/here.gsa" --lcp --bwt
for algorithm in partition partition-sais pfp; do
  qemu-aarch64 -L "$GPUSA_SYSROOT" build-arm/bin/gpusa build "$genome" -o "$scratch/arm.gsa" --lcp --bwt --algorithm $algorithm
  cmp "$scratch/here.gsa" "$scratch/arm.gsa"
done
echo "The indexes made on ARM have the same bytes."
