#!/usr/bin/env bash
# Checks the format and lints all code. It needs the build that scripts/test.sh makes.
# With --fix, it only formats. The linters come from PyPI, so that every machine has the same versions.
set -euo pipefail
cd "$(dirname "$0")/.."

scripts/dependencies.sh lint
tools=${XDG_CACHE_HOME:-$HOME/.cache}/gpusa/linters
[[ -x $tools/bin/pip ]] || /usr/bin/python3 -m venv "$tools"
"$tools/bin/pip" install --quiet --disable-pip-version-check -r scripts/linters.txt
PATH=$tools/bin:$PATH

sources() { git ls-files --cached --others --exclude-standard -- "$@"; }
mapfile -t code < <(sources '*.cpp' '*.hpp' '*.c' '*.h' '*.cu' '*.cuh')
if [[ ${1:-} == --fix ]]; then
  clang-format -i "${code[@]}"
  exec ruff format --quiet
fi

clang-format --dry-run -Werror "${code[@]}"
ruff format --check --quiet
ruff check --quiet
mypy bench examples scripts
sources '*.sh' '*.bash' '*.sbatch' .ci/run | xargs shellcheck
python scripts/layers.py
python scripts/tidy.py build-test
