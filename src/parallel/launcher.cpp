#include "parallel/launcher.hpp"

#include <string_view>

namespace szego {

void skip_network_search() {
  const char* size = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* local = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const bool launched = launcher_rank().has_value();
  if (launched && (size == nullptr || local == nullptr || std::string_view(size) != local)) return;
  if (!launched) setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  if (std::getenv("OMPI_MCA_mtl") != nullptr || std::getenv("OMPI_MCA_btl") != nullptr) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "^tcp,openib,ofi,uct,usnic", 0);
}

}  // namespace szego
