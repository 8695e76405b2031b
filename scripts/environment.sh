#!/usr/bin/env bash
# Makes a Python environment with the packages of scripts/NAME.txt, if it is not there yet, and prints its folder.
set -euo pipefail
cd "$(dirname "$0")"

folder=${XDG_CACHE_HOME:-$HOME/.cache}/gpusa/$1
[[ -x $folder/bin/pip ]] || /usr/bin/python3 -m venv "$folder"
"$folder/bin/pip" install --quiet --disable-pip-version-check -r "$1.txt" >&2
echo "$folder"
