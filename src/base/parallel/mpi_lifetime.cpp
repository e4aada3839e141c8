#include "base/parallel/mpi_lifetime.hpp"

#include <mpi.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <system_error>
#include <utility>

#include "base/parallel/launcher.hpp"
#include "szego/types.hpp"

namespace szego {

MpiLifetime::MpiLifetime(int thread_level) {
  if (mpi_has_ended()) throw Error("MPI has been finalised in this process, and a solve needs it");
  int is_started = 0;
  MPI_Initialized(&is_started);
  is_ours_ = is_started == 0;
  if (!is_ours_) return;
  // Processes that start without a launcher race to make and remove one session folder of Open MPI's, and the
  // loser dies. So each gets a folder of its own.
  constexpr const char* session_base = "OMPI_MCA_orte_tmpdir_base";
  const char* shared = std::getenv("TMPDIR");
  std::string folder = std::string(shared != nullptr && *shared != 0 ? shared : "/tmp") + "/szego-XXXXXX";
  if (!is_launched() && std::getenv(session_base) == nullptr && mkdtemp(folder.data()) != nullptr) {
    folder_ = folder;
    setenv(session_base, folder_.c_str(), 0);
  }
  int granted = 0;
  MPI_Init_thread(nullptr, nullptr, thread_level, &granted);
  if (!folder_.empty()) unsetenv(session_base);
}

MpiLifetime::~MpiLifetime() {
  if (is_ours_ && !mpi_has_ended()) MPI_Finalize();
  remove_folder();
}

void MpiLifetime::remove_folder() {
  std::error_code ignored;
  if (!folder_.empty()) std::filesystem::remove_all(std::exchange(folder_, ""), ignored);
}

bool mpi_has_ended() {
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

}  // namespace szego
