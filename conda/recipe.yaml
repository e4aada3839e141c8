# Makes a conda package of this checkout: rattler-build build --recipe conda
package:
  name: szego
  version: 1.1.0

source:
  path: ..

build:
  script:
    # The program and Python share one copy of the package.
    - cmake -S . -B build -G Ninja $CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DPython_EXECUTABLE="$PYTHON"
    - cmake --build build --parallel "$CPU_COUNT"
    - cmake --install build
    - echo ../../../share/szego/python >"$SP_DIR/szego.pth"

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake >=3.22
    - ninja
    - pkg-config
  host:
    - mpich
    - petsc >=3.18 real_*
    - slepc >=3.18 real_*
    - hdf5 * mpi_mpich_*
    - fftw
    - liblapack
    - libiconv
    - fmt
    - tomlplusplus
    - pugixml
    - nlohmann_json
    - cli11
    - libboost-devel
    - xxhash
    - python
    - pybind11 >=2.10
    # These keep to a Python for which they exist.
    - h5py
    - matplotlib-base >=3.6
  run:
    - python
    - h5py
    - matplotlib-base >=3.6
  ignore_run_exports:
    from_package:
      - libboost-devel
      - xxhash

tests:
  - script:
      - mpiexec -n 2 szego run "$PREFIX/share/szego/studies/square-coax.toml" -o coax.h5
      - szego plot coax.h5
      - python -c "import szego; case = szego.solve('$PREFIX/share/szego/studies/square-coax.toml', N='auto'); assert abs(case.summary['capacity'] - 10.234092569368) < 1e-10"

about:
  summary: Schwarz and Laplace problems on plane domains by the unified transform method
  license: BSD-3-Clause
  license_file: LICENSE
