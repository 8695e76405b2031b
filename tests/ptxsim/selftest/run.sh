#!/usr/bin/env bash
# Checks the interpreter: right programs give right results, and each deliberate mistake is caught.
set -euo pipefail
programs=$1
export PTXSIM_RACES=1 PTXSIM_DEVICES=2
ulimit -c 0
"$programs/ptxsim-primitives"
"$programs/ptxsim-language"
"$programs/ptxsim-faults" none
for fault in uninitialised stream-order use-after-free race host-pointer overrun no-sync device-pointer other-device; do
  if "$programs/ptxsim-faults" "$fault"; then
    echo "missed: $fault"
    exit 1
  fi
done
