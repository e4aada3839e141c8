#pragma once

#include <mpi.h>
#include <petscsf.h>
#include <cstddef>
#include <iterator>
#include <map>
#include <span>
#include <vector>

#include "base/numerics/remote.hpp"
#include "base/parallel/comm.hpp"
#include "base/parallel/petsc.hpp"

namespace szego {

/// Links the items that a rank wants with the ranks that own them, by PETSc's star forest. All is collective.
class Exchange {
 public:
  Exchange(const Comm& comm, Index owned, std::span<const Remote> wanted);
  Exchange(const Exchange&) = delete;
  Exchange& operator=(const Exchange&) = delete;
  ~Exchange();

  /// An item is `bytes` long, which must be a multiple of a double's size.
  void fetch(const void* owned, void* wanted, std::size_t bytes) const;
  /// The transpose, for items that consist of doubles. With MPI_MAX the owner gets the largest in place of
  /// the sum.
  void add_back(const void* wanted, void* owned, std::size_t bytes, MPI_Op op = MPI_SUM) const;

  template <class Item>
  [[nodiscard]] std::vector<Item> fetched(const std::vector<Item>& owned) const {
    static_assert(sizeof(Item) % sizeof(double) == 0);
    std::vector<Item> items(wanted_);
    fetch(owned.data(), items.data(), sizeof(Item));
    return items;
  }

 private:
  [[nodiscard]] MPI_Datatype type_of(std::size_t bytes) const;

  std::size_t wanted_;
  Owner<PetscSF, PetscSFDestroy> forest_;
  mutable std::map<std::size_t, MPI_Datatype> types_;
  /// On one rank, where a star forest would only cost time.
  std::vector<int> places_;
};

/// Collective: fetches some items once.
template <class Item>
std::vector<Item> fetched(const Comm& comm, const std::vector<Item>& owned, std::span<const Remote> wanted) {
  return Exchange(comm, std::ssize(owned), wanted).fetched(owned);
}

}  // namespace szego
