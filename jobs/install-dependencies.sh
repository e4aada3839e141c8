#!/bin/bash
# Installs what szego needs and the machine lacks: install-dependencies.sh [test] [lint] [portability] [slurm] [bench] [peer] [fuzz].
# It takes Debian's packages where it can. Otherwise, or with SZEGO_CONDA=1, it makes a conda environment in build/conda.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(g++ cmake ninja-build pkg-config openmpi-bin libpetsc-real-dev libslepc-real-dev libhdf5-openmpi-dev
  libfftw3-dev libopenblas0-pthread liblapack-dev libtomlplusplus-dev libcli11-dev libfmt-dev libboost-math-dev
  libxxhash-dev libpugixml-dev nlohmann-json3-dev python3-h5py python3-matplotlib python3-dev pybind11-dev)
conda_packages=()
for group in "$@"; do
  case $group in
    test) packages+=(ccache libgtest-dev libgmock-dev librapidcheck-dev python3-pandas python3-pytest python3-scipy python3-venv
      python3-mpi4py python3-petsc4py-real python3-ezdxf python3-shapely python3-xarray librsvg2-bin hdf5-tools git dpkg-dev file iproute2)
      conda_packages+=(ccache gtest gmock rapidcheck pandas pytest scipy mpi4py petsc4py ezdxf shapely xarray librsvg git) ;;
    lint) packages+=(clang-format clang-tidy shellcheck flake8 mypy mkdocs) ;;
    portability) packages+=(libpetsc64-real-dev libslepc64-real-dev newest-clang) ;;
    slurm) packages+=(slurmctld slurmd slurm-client munge) ;;
    bench) packages+=(libbenchmark-dev) ;;
    peer) packages+=(freefem++) ;;
    fuzz) packages+=(clang libclang-rt-dev) ;;
    *) echo "unknown group '$group'; choose from test, lint, portability, slurm, bench, peer, fuzz" >&2 && exit 2 ;;
  esac
done

# CMake finds the rest, and names whatever it cannot.
has_libraries() {
  missing=()
  for program in c++ cmake pkg-config mpiexec; do
    command -v "$program" >/dev/null || missing+=("$program")
  done
  [ -n "${PETSC_DIR:-}" ] || pkg-config --exists PETSc || pkg-config --exists petsc || missing+=("PETSc (set PETSC_DIR)")
  [ -n "${SLEPC_DIR:-}" ] || pkg-config --exists SLEPc || pkg-config --exists slepc || missing+=("SLEPc (set SLEPC_DIR)")
  pkg-config --exists fftw3 || missing+=(FFTW)
  [ ${#missing[@]} = 0 ]
} 2>/dev/null

report_missing() {
  printf 'missing: %s\n' "${missing[@]}"
  echo "szego also needs parallel HDF5, LAPACK, fmt, toml++, CLI11, pugixml, nlohmann-json, Boost and xxHash; see docs/installing.md"
} >&2

has_debian_packages() {
  missing=()
  for package in "${packages[@]}"; do
    if [ "$package" = newest-clang ]; then
      package=$(apt-cache pkgnames clang- | grep -Ex 'clang-[0-9]+' | sort -V | tail -1 || echo clang)
    fi
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  [ ${#missing[@]} = 0 ]
}

install_from_debian() {
  echo "installing ${missing[*]}" >&2
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  [ "$(id -u)" = 0 ] || as_root=(sudo "${as_root[@]}")
  "${as_root[@]}" apt-get -qq update
  has_debian_packages || true # the new lists may have a newer clang
  "${as_root[@]}" apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null
}

install_from_conda() {
  local conda action=create absent=() wanted
  [ -d build/conda/conda-meta ] && action=install
  mapfile -t wanted < <(sed -n '/^dependencies:/,$s/^  - //p' environment.yml)
  wanted+=(${conda_packages[@]+"${conda_packages[@]}"})
  for package in "${wanted[@]}"; do
    compgen -G "build/conda/conda-meta/${package%%[>=]*}-[0-9]*.json" >/dev/null || absent+=("$package")
  done
  [ ${#absent[@]} = 0 ] && return
  # A shell that is set up for one of these may know it only as a function, and name the program in a variable.
  for conda in micromamba "${MAMBA_EXE:-}" mamba conda "${CONDA_EXE:-}"; do
    command -v "$conda" >/dev/null || continue
    echo "installing ${absent[*]} from conda-forge into build/conda" >&2
    "$conda" "$action" --quiet --yes --prefix "$PWD/build/conda" --override-channels --channel conda-forge "${wanted[@]}" >&2
    return
  done
  echo "without root, install micromamba, mamba or conda and run this again; it then takes everything from conda-forge" >&2
  exit 1
}

if [ -d build/conda/conda-meta ] || [ "${SZEGO_CONDA:-}" = 1 ]; then
  install_from_conda
elif [ -n "${PETSC_DIR:-}" ] || [ -e "${CONDA_PREFIX:-/nowhere}/include/petsc.h" ]; then
  # The site or the user has chosen the libraries.
  has_libraries || { report_missing && exit 1; }
elif ! command -v apt-get >/dev/null; then
  if ! has_libraries; then
    report_missing
    install_from_conda
  fi
elif ! has_debian_packages; then
  if [ "$(id -u)" = 0 ] || { command -v sudo >/dev/null && sudo true; }; then
    install_from_debian
  else
    echo "with root, this would do: apt-get install --no-install-recommends ${missing[*]}" >&2
    install_from_conda
  fi
fi
