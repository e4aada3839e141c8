#!/bin/bash
# Installs what is missing, builds szego, and solves the paper's first example on two ranks.
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh
jobs/build.sh
. jobs/environment.sh
. jobs/mpi-environment.sh
mpiexec -n 2 build/bin/szego run studies/paper-1-eccentric.toml
if [ -d build/conda ]; then echo "To use its conda environment in this shell: . jobs/environment.sh" >&2; fi
echo "Draw it with: build/bin/szego plot results/paper-1-eccentric.h5" >&2
