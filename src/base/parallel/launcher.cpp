#include "base/parallel/launcher.hpp"

#include <unistd.h>

#include <string_view>

#ifdef __APPLE__
#include <crt_externs.h>
#endif

namespace szego {

bool is_launched() {
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return launcher_rank() || (tasks != nullptr && std::string_view(tasks) != "1");
}

std::vector<char*> environment_entries() {
#ifdef __APPLE__
  char** entry = *_NSGetEnviron();
#else
  char** entry = environ;
#endif
  std::vector<char*> entries;
  for (; *entry != nullptr; ++entry) entries.push_back(*entry);
  return entries;
}

void skip_network_search() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* local = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const bool launched = is_launched();
  if (launched && (size == nullptr || local == nullptr || std::string_view(size) != local)) return;
  if (!launched) setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  if (std::getenv("OMPI_MCA_mtl") != nullptr || std::getenv("OMPI_MCA_btl") != nullptr) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "^tcp,openib,ofi,uct,usnic", 0);
}

}  // namespace szego
