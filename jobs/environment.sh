# shellcheck shell=bash
# Source this in bash to use the conda environment that install-dependencies.sh has made, if it has made one.
szego_conda=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)/build/conda
if [ -d "$szego_conda/conda-meta" ] && [ "${CONDA_PREFIX:-}" != "$szego_conda" ]; then
  export CONDA_PREFIX=$szego_conda PATH=$szego_conda/bin:$PATH
  # The packages' own scripts name the compilers. They read variables that are not set.
  szego_shell=$-
  set +u
  for szego_script in "$szego_conda"/etc/conda/activate.d/*.sh; do
    # shellcheck source=/dev/null
    if [ -e "$szego_script" ]; then . "$szego_script"; fi
  done
  if [[ $szego_shell = *u* ]]; then set -u; fi
fi
