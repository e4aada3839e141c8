#include "runner/provenance.hpp"

#include <fftw3.h>
#include <fmt/chrono.h>
#include <fmt/format.h>
#include <hdf5.h>
#include <petscversion.h>
#include <slepcversion.h>
#include <unistd.h>
#include <array>
#include <ctime>

#include "base/text/strings.hpp"
#include "szego/session.hpp"

namespace szego {

Provenance provenance_of(const Study& study, const std::vector<std::string>& petsc_options) {
  std::array<char, 256> host{};
  gethostname(host.data(), host.size() - 1);
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> mpi{};
  int length = 0;
  MPI_Get_library_version(mpi.data(), &length);
  const std::string mpi_version = mpi.data();
  return {{"study", study.text},
          {"study_file", study.file},
          {"overrides", join(study.overrides, "\n")},
          {"petsc_options", join(petsc_options, " ")},
          {"szego_version", version()},
          {"commit", commit()},
          {"petsc_version",
           fmt::format("{}.{}.{}", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR)},
          {"slepc_version",
           fmt::format("{}.{}.{}", SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR, SLEPC_VERSION_SUBMINOR)},
          {"hdf5_version", fmt::format("{}.{}.{}", H5_VERS_MAJOR, H5_VERS_MINOR, H5_VERS_RELEASE)},
          {"fftw_version", fftw_version},
          {"mpi_version", mpi_version.substr(0, mpi_version.find_first_of(",\n"))},
          {"host", host.data()},
          {"start_time", fmt::format("{:%Y-%m-%dT%H:%M:%SZ}", fmt::gmtime(std::time(nullptr)))}};
}

std::string release_text() { return "szego " + version() + (commit().empty() ? "" : " (" + commit() + ")"); }

}  // namespace szego
