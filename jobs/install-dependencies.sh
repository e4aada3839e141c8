#!/bin/bash
# Installs what szego needs and the machine lacks: install-dependencies.sh [test] [lint] [portability] [slurm] [bench] [peer] [fuzz].
# It installs on Debian and its derivatives. Elsewhere it names what it cannot find.
set -euo pipefail

packages=(g++ cmake ninja-build pkg-config openmpi-bin libpetsc-real-dev libslepc-real-dev libhdf5-openmpi-dev
  libfftw3-dev libopenblas0-pthread liblapack-dev libtomlplusplus-dev libcli11-dev libfmt-dev libboost-math-dev
  libxxhash-dev python3-h5py python3-matplotlib python3-dev pybind11-dev)
for group in "$@"; do
  case $group in
    test) packages+=(libgtest-dev libgmock-dev librapidcheck-dev python3-pandas python3-pytest python3-scipy python3-venv
      hdf5-tools git dpkg-dev file iproute2) ;;
    lint) packages+=(clang-format clang-tidy shellcheck flake8 mypy) ;;
    portability) packages+=(libpetsc64-real-dev libslepc64-real-dev newest-clang) ;;
    slurm) packages+=(slurmctld slurmd slurm-client munge) ;;
    bench) packages+=(libbenchmark-dev) ;;
    peer) packages+=(freefem++) ;;
    fuzz) packages+=(clang libclang-rt-dev) ;;
    *) echo "unknown group '$group'; choose from test, lint, portability, slurm, bench, peer, fuzz" >&2 && exit 2 ;;
  esac
done

# CMake finds the rest, and names whatever it cannot.
report_missing() {
  local missing=()
  for program in c++ cmake pkg-config mpiexec; do
    command -v "$program" >/dev/null || missing+=("$program")
  done
  [ -n "${PETSC_DIR:-}" ] || pkg-config --exists PETSc || pkg-config --exists petsc || missing+=("PETSc (set PETSC_DIR)")
  [ -n "${SLEPC_DIR:-}" ] || pkg-config --exists SLEPc || pkg-config --exists slepc || missing+=("SLEPc (set SLEPC_DIR)")
  pkg-config --exists fftw3 || missing+=(FFTW)
  [ ${#missing[@]} = 0 ] && return
  printf 'missing: %s\n' "${missing[@]}" >&2
  echo "szego also needs parallel HDF5, LAPACK, fmt, toml++, CLI11, Boost.Math and xxHash; see docs/clusters.md" >&2
  exit 1
}

# A site that sets PETSC_DIR brings its own libraries.
if ! command -v apt-get >/dev/null || [ -n "${PETSC_DIR:-}" ]; then
  report_missing
  exit
fi

find_missing() {
  missing=()
  for package in "${packages[@]}"; do
    if [ "$package" = newest-clang ]; then
      package=$(apt-cache pkgnames clang- | grep -Ex 'clang-[0-9]+' | sort -V | tail -1 || echo clang)
    fi
    [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
}

find_missing
[ ${#missing[@]} = 0 ] && exit

echo "installing ${missing[*]}" >&2
as_root=(env DEBIAN_FRONTEND=noninteractive)
if [ "$(id -u)" != 0 ]; then
  if ! sudo true; then
    echo "this needs root; ask for: apt-get install --no-install-recommends ${missing[*]}" >&2
    exit 1
  fi
  as_root=(sudo "${as_root[@]}")
fi
"${as_root[@]}" apt-get -qq update
find_missing # the new lists may have a newer clang
"${as_root[@]}" apt-get -qq install -y --no-install-recommends "${missing[@]}" >/dev/null
