#pragma once

#include <cstdlib>
#include <optional>
#include <string>
#include <vector>

namespace szego {

/// The rank that mpiexec or srun gave this process, which is known before MPI starts. SLURM_PROCID does not
/// count: a batch script has one too.
inline std::optional<std::string> launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return std::nullopt;
}

inline bool is_first_rank() { return launcher_rank().value_or("0") == "0"; }

/// Whether a launcher started this process, even one that gives no rank, as srun does under Slurm's PMI-1.
bool is_launched();

/// Each is NAME=value, and holds until the environment changes.
std::vector<char*> environment_entries();

/// Open MPI spends a third of a second looking for networks, which a run on one node never uses. Whatever the
/// user has set stays.
void skip_network_search();

}  // namespace szego
