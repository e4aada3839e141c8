#!/bin/bash
# Installs what is missing, builds szego, and solves the paper's first example on two ranks.
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh
jobs/build.sh
. jobs/mpi-environment.sh
mpiexec -n 2 build/bin/szego run studies/paper-1-eccentric.toml
echo "Draw it with: build/bin/szego plot results/paper-1-eccentric.h5" >&2
