# All that building and running szego needs, without root: conda env create -f environment.yml
name: szego
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.22
  - ninja
  - pkg-config
  - mpich
  - petsc>=3.18=real_*
  - slepc>=3.18=real_*
  - hdf5=*=mpi_mpich_*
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
  - python>=3.9
  - pip
  - pybind11>=2.10
  - h5py
  - matplotlib-base>=3.6
