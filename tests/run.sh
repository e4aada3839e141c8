#!/bin/bash
# Installs what is missing, builds, and runs every test: run.sh [ctest options].
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh test
jobs/build.sh -DSZEGO_BUILD_TESTS=ON
. jobs/environment.sh
ctest --test-dir build --output-on-failure --parallel "$(getconf _NPROCESSORS_ONLN)" "$@"
