#!/bin/bash
# Builds and runs the benchmarks: run.sh [large] [small] [iterations] [sweeps] [counts] [panels] [hard] [many_holes]
# [materials] [drawings] [maps] [peer] [panel_memory] [panel_counts].
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh bench peer
jobs/build.sh -DSZEGO_BUILD_BENCHMARKS=ON >&2
. jobs/mpi-environment.sh
python3 -B benchmarks/run.py "$@"
