#include "szego/session.hpp"

#include <slepcsys.h>

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "base/parallel/blas_threads.hpp"
#include "base/parallel/mpi_lifetime.hpp"
#include "base/parallel/petsc.hpp"

namespace szego {
namespace {

/// The ranks already fill the cores. An OpenBLAS that is built on OpenMP does not read the variable itself.
void limit_blas_threads() {
  const char* wanted = std::getenv("OPENBLAS_NUM_THREADS");
  set_blas_threads(std::max(wanted != nullptr ? static_cast<int>(std::strtol(wanted, nullptr, 10)) : 1, 1));
}

}  // namespace

Session::Session(std::vector<std::string> options)
    : options_(std::move(options)),
      mpi_(std::make_unique<MpiLifetime>(MPI_THREAD_FUNNELED)),
      rank_(Comm::world().rank()) {
  PetscBool slepc_started = PETSC_FALSE;
  check(SlepcInitialized(&slepc_started));
  owns_slepc_ = slepc_started == PETSC_FALSE;
  if (petsc_is_running()) options_owner() = OptionsOwner::both;
  if (owns_slepc_) {
    // PETSc's own handlers would turn a signal to stop into an abort.
    options_.insert(options_.begin(), {"szego", "-no_signal_handler"});
    for (std::string& option : options_) arguments_.push_back(option.data());
    auto count = static_cast<int>(arguments_.size());
    arguments_.push_back(nullptr);
    char** arguments = arguments_.data();
    check(SlepcInitialize(&count, &arguments, nullptr, nullptr));
    limit_blas_threads();
  }
  Stage::register_all();
}

Session::~Session() {
  if (owns_slepc_ && petsc_is_running()) static_cast<void>(SlepcFinalize());
}

}  // namespace szego
