#include "native/guest_session.hpp"

#include <unistd.h>

#include <cstring>
#include <map>
#include <string>
#include <utility>

#include "base/parallel/blas_threads.hpp"
#include "base/parallel/launcher.hpp"
#include "base/parallel/mpi_lifetime.hpp"
#include "szego/session.hpp"

namespace szego {
namespace {

struct Libraries {
  // The host may end without a clean-up, as the workers of a pool do.
  Libraries() { mpi.remove_folder(); }

  // The host's threads may use MPI while one of them solves.
  MpiLifetime mpi{MPI_THREAD_MULTIPLE};
  Session session;
  pid_t process = getpid();
};

Libraries*& started() {
  static Libraries* libraries = nullptr;
  return libraries;
}

std::map<std::string, std::string> environment() {
  std::map<std::string, std::string> variables;
  for (const char* entry : environment_entries()) {
    if (const char* equals = std::strchr(entry, '='))
      variables.emplace(std::string(entry, equals), equals + 1);
  }
  return variables;
}

/// What MPI puts there would break an mpiexec that the host starts later.
void restore_environment(const std::map<std::string, std::string>& before) {
  for (const auto& [name, value] : environment()) {
    if (!before.contains(name)) unsetenv(name.c_str());
  }
  for (const auto& [name, value] : before) setenv(name.c_str(), value.c_str(), 1);
}

}  // namespace

GuestSession::GuestSession(bool host_uses_petsc) : blas_threads_(blas_threads()) {
  if (mpi_has_ended() || PetscFinalizeCalled == PETSC_TRUE)
    throw Error("MPI or PETSc has been finalised in this process, and a solve needs both");
  if (started() == nullptr) {
    const std::map<std::string, std::string> before = environment();
    skip_network_search();
    started() = new Libraries();
    restore_environment(before);
  }
  options_owner() = host_uses_petsc ? OptionsOwner::host : OptionsOwner::szego;
  messages_.emplace();
  set_blas_threads(1);
}

GuestSession::~GuestSession() { set_blas_threads(blas_threads_); }

bool GuestSession::mpi_serves_several_threads() {
  int level = 0;
  MPI_Query_thread(&level);
  return level == MPI_THREAD_MULTIPLE;
}

void GuestSession::finish() {
  if (started() != nullptr && started()->process == getpid()) delete std::exchange(started(), nullptr);
}

}  // namespace szego
