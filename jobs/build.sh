#!/bin/bash
# Configures and builds in build/: build.sh [CMake options].
set -euo pipefail
cd "$(dirname "$0")/.."
. jobs/environment.sh
generator=()
if [ ! -e build/CMakeCache.txt ] && command -v ninja >/dev/null; then generator=(-G Ninja); fi
cmake -S . -B build --log-level=WARNING "${generator[@]}" "$@"
cmake --build build --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}"
