# shellcheck shell=bash
# Sourced by the checks that parse C++. Most of their time goes into the system's headers, so they read each folder as one
# file. Names in unnamed namespaces must therefore differ within a folder.

# files PATTERN...: those in the checkout. If `since` names a commit, only those that differ from it.
files() {
  if [ -n "${since:-}" ]; then
    git diff -z --name-only --diff-filter=d "$since" -- "$@"
    git ls-files -z --others --exclude-standard "$@"
  else
    git ls-files -z --cached --others --exclude-standard "$@"
  fi
}

has_files() { [ "$(files "$@" | wc -c)" != 0 ]; }

units=$(mktemp -d)
trap 'rm -r "$units"' EXIT
# A changed header may have no changed source that includes it.
files '*.cpp' ${since:+'*.hpp'} | while IFS= read -r -d '' file; do
  folder=$(dirname "$file")
  echo "#include \"$PWD/$file\"" >>"$units/${folder//\//-}.cpp"
done

# for_each_unit PETSC SLEPC COMMAND...: the first two are pkg-config's names, and {} in the command is the unit.
for_each_unit() {
  local system_headers
  read -ra system_headers < <(pkg-config --cflags-only-I "$1" "$2" hdf5-openmpi mpi-c python3 | sed 's/-I/-isystem/g')
  find "$units" -maxdepth 1 -name '*.cpp' -print0 | xargs -0r -P "$(nproc)" -I{} "${@:3}" \
    -std=c++20 -fopenmp-simd -Wall -Wextra -Iinclude -Isrc -Itests -Ipython "${system_headers[@]}" -DOMPI_SKIP_MPICXX \
    -DSZEGO_PYTHON_FROM_PROGRAM='"."' -DSZEGO_CORPUS='"."'
}
