#include "szego/session.hpp"

#include <dlfcn.h>
#include <slepcsys.h>

#include <cstdlib>

#include "parallel/petsc.hpp"

namespace szego {
namespace {

PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                            PetscErrorCode code, PetscErrorType type, const char* message,
                            void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) last_petsc_message() = message;
  return code;
}

/// The ranks already fill the cores.
void use_one_blas_thread() {
  if (std::getenv("OPENBLAS_NUM_THREADS") != nullptr) return;
  if (void* set_threads = dlsym(RTLD_DEFAULT, "openblas_set_num_threads")) {
    reinterpret_cast<void (*)(int)>(set_threads)(1);
  }
}

}  // namespace

Session::Session(std::vector<std::string> options) : options_(std::move(options)) {
  int mpi_started = 0;
  MPI_Initialized(&mpi_started);
  owns_mpi_ = mpi_started == 0;
  if (owns_mpi_) MPI_Init(nullptr, nullptr);
  rank_ = Comm::world().rank();

  PetscBool slepc_started = PETSC_FALSE;
  check(SlepcInitialized(&slepc_started));
  owns_slepc_ = slepc_started == PETSC_FALSE;
  if (owns_slepc_) {
    // PETSc's own handlers would turn a signal to stop into an abort.
    options_.insert(options_.begin(), {"szego", "-no_signal_handler"});
    for (std::string& option : options_) arguments_.push_back(option.data());
    auto count = static_cast<int>(arguments_.size());
    arguments_.push_back(nullptr);
    char** arguments = arguments_.data();
    check(SlepcInitialize(&count, &arguments, nullptr, nullptr));
    check(PetscPushErrorHandler(keep_message, nullptr));
    use_one_blas_thread();
  }
  Stage::register_all();
}

Session::~Session() {
  if (owns_slepc_) {
    static_cast<void>(PetscPopErrorHandler());
    static_cast<void>(SlepcFinalize());
  }
  if (owns_mpi_) MPI_Finalize();
}

}  // namespace szego
