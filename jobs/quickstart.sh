#!/bin/bash
# Installs what is missing, builds szego, and finds the impedance of a coaxial cable.
set -euo pipefail
cd "$(dirname "$0")/.."
jobs/install-dependencies.sh
jobs/build.sh
. jobs/environment.sh
. jobs/mpi-environment.sh
mpiexec -n 2 build/bin/szego run studies/fifty-ohms.toml >/dev/null
if [ -d build/conda ]; then echo "To use its conda environment in this shell: . jobs/environment.sh" >&2; fi
echo "szego works. This is the impedance of studies/fifty-ohms.toml in ohms; docs/tutorial.md goes on from here." >&2
build/bin/szego table results/fifty-ohms.h5 --columns impedance,exact
