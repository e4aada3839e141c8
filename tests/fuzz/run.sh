#!/bin/bash
# Fuzzes the readers of formulas, tables and drawings side by side: run.sh [SECONDS]. An input that fails is saved in
# build-fuzz/; once it is mended, it belongs in tests/fuzz/corpus/, which the test suite replays.
set -euo pipefail
cd "$(dirname "$0")/../.."
jobs/install-dependencies.sh fuzz
cmake --preset fuzz
cmake --build --preset fuzz

children=()
for reader in formula table drawing; do
  mkdir -p "build-fuzz/$reader"
  "build-fuzz/bin/fuzz_$reader" -max_total_time="${1:-600}" -max_len=1024 -timeout=10 -artifact_prefix="build-fuzz/$reader-" \
    "build-fuzz/$reader" "tests/fuzz/corpus/$reader" 2>"build-fuzz/$reader.log" &
  children+=($!)
done
status=0
for child in "${children[@]}"; do wait "$child" || status=1; done
tail -n 2 build-fuzz/formula.log build-fuzz/table.log build-fuzz/drawing.log
exit "$status"
