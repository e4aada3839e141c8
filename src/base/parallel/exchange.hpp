#pragma once

#include <petscsf.h>

#include <cstddef>
#include <span>
#include <vector>

#include "base/numerics/remote.hpp"
#include "base/parallel/petsc.hpp"

namespace szego {

/// Links the items that a rank wants with the ranks that own them, by PETSc's star forest. All is collective.
class Exchange {
 public:
  /// An item is `bytes` long, which must be a multiple of a double's size.
  Exchange(const Comm& comm, Index owned, std::span<const Remote> wanted, std::size_t bytes);
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;
  ~Exchange();

  void fetch(const void* owned, void* wanted) const;
  /// The transpose, for items that consist of doubles.
  void add_back(const void* wanted, void* owned) const;

 private:
  Owner<PetscSF, PetscSFDestroy> forest_;
  MPI_Datatype item_ = MPI_DATATYPE_NULL;
  /// On one rank, where a star forest would only cost time: the places, and the doubles in an item.
  std::vector<int> places_;
  std::size_t width_;
};

/// Collective: fetches some items once.
template <class Item>
std::vector<Item> fetched(const Comm& comm, const std::vector<Item>& owned, std::span<const Remote> wanted) {
  std::vector<Item> items(wanted.size());
  Exchange(comm, std::ssize(owned), wanted, sizeof(Item)).fetch(owned.data(), items.data());
  return items;
}

}  // namespace szego
