#include "szego/session.hpp"

#include <dlfcn.h>
#include <slepcsys.h>

#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "parallel/launcher.hpp"
#include "parallel/petsc.hpp"

namespace szego {
namespace {

constexpr const char* session_base = "OMPI_MCA_orte_tmpdir_base";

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

std::string& private_folder() {
  static std::string folder;
  return folder;
}

/// Processes that start without a launcher race to make and remove one session folder of Open MPI's, and the
/// loser dies. So each gets a folder of its own.
void start_mpi() {
  const char* shared = std::getenv("TMPDIR");
  std::string folder = std::string(shared != nullptr && *shared != 0 ? shared : "/tmp") + "/szego-XXXXXX";
  const bool is_private =
      !launcher_rank() && std::getenv(session_base) == nullptr && mkdtemp(folder.data()) != nullptr;
  if (is_private) setenv(session_base, (private_folder() = folder).c_str(), 0);
  MPI_Init(nullptr, nullptr);
  if (is_private) unsetenv(session_base);
}

}  // namespace

Session::Session(std::vector<std::string> options) : options_(std::move(options)) {
  int mpi_started = 0;
  MPI_Initialized(&mpi_started);
  owns_mpi_ = mpi_started == 0;
  if (owns_mpi_) start_mpi();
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
  if (!owns_mpi_) return;
  MPI_Finalize();
  std::error_code ignored;
  if (!private_folder().empty()) std::filesystem::remove_all(private_folder(), ignored);
}

}  // namespace szego
