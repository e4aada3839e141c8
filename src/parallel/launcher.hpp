#pragma once

#include <cstdlib>
#include <optional>
#include <string>

namespace szego {

/// The rank that mpiexec or srun gave this process, which is known before MPI starts. SLURM_PROCID does not
/// count: a batch script has one too.
inline std::optional<std::string> launcher_rank() {
  for (const char* name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"}) {
    if (const char* rank = std::getenv(name)) return rank;
  }
  return std::nullopt;
}

/// Open MPI spends a third of a second looking for networks, which a run on one node never uses. Whatever the
/// user has set stays.
void skip_network_search();

}  // namespace szego
