#!/bin/bash
# Installs what is missing, builds, and runs every test: run.sh [quick] [ctest options].
# With quick it builds the dev preset, in build-dev, and runs the tests that have that label.
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh test
. jobs/environment.sh
cores=$(getconf _NPROCESSORS_ONLN)
if [ "${1:-}" = quick ]; then
  [ -e build-dev/build.ninja ] || cmake --preset dev --log-level=WARNING
  cmake --build --preset dev --parallel "$cores"
  ctest --preset dev --parallel "$cores" "${@:2}"
else
  jobs/build.sh -DSZEGO_BUILD_TESTS=ON
  ctest --test-dir build --output-on-failure --parallel "$cores" "$@"
fi
