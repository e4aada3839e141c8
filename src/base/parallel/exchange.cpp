#include "base/parallel/exchange.hpp"

#include <algorithm>
#include <cstring>

namespace szego {

Exchange::Exchange(const Comm& comm, Index owned, std::span<const Remote> wanted) : wanted_(wanted.size()) {
  if (comm.size() == 1) {
    places_.reserve(wanted.size());
    for (const Remote& item : wanted) places_.push_back(item.place);
    return;
  }
  if (!comm.any(!wanted.empty())) return;
  std::vector<PetscSFNode> homes;
  homes.reserve(wanted.size());
  for (const Remote& item : wanted) homes.push_back({item.rank, item.place});
  check(PetscSFCreate(comm.handle(), forest_.receive()));
  check(PetscSFSetGraph(forest_, petsc_int(owned), petsc_int(std::ssize(homes)), nullptr, PETSC_COPY_VALUES,
                        homes.data(), PETSC_COPY_VALUES));
  check(PetscSFSetUp(forest_));
}

Exchange::~Exchange() {
  forest_ = {};
  for (auto& [bytes, type] : types_) MPI_Type_free(&type);
}

MPI_Datatype Exchange::type_of(std::size_t bytes) const {
  // PETSc does not see the double in a derived type of one.
  if (bytes == sizeof(double)) return MPI_DOUBLE;
  const auto [entry, is_new] = types_.try_emplace(bytes, MPI_DATATYPE_NULL);
  if (is_new) {
    MPI_Type_contiguous(static_cast<int>(bytes / sizeof(double)), MPI_DOUBLE, &entry->second);
    MPI_Type_commit(&entry->second);
  }
  return entry->second;
}

void Exchange::fetch(const void* owned, void* wanted, std::size_t bytes) const {
  for (std::size_t j = 0; j < places_.size(); ++j)
    std::memcpy(static_cast<char*>(wanted) + j * bytes, static_cast<const char*>(owned) + places_[j] * bytes,
                bytes);
  if (forest_ == nullptr) return;
  check(PetscSFBcastBegin(forest_, type_of(bytes), owned, wanted, MPI_REPLACE));
  check(PetscSFBcastEnd(forest_, type_of(bytes), owned, wanted, MPI_REPLACE));
}

void Exchange::add_back(const void* wanted, void* owned, std::size_t bytes, MPI_Op op) const {
  const std::size_t width = bytes / sizeof(double);
  for (std::size_t j = 0; j < places_.size(); ++j) {
    for (std::size_t k = 0; k < width; ++k) {
      double& to = static_cast<double*>(owned)[places_[j] * width + k];
      const double from = static_cast<const double*>(wanted)[j * width + k];
      to = op == MPI_MAX ? std::max(to, from) : to + from;
    }
  }
  if (forest_ == nullptr) return;
  check(PetscSFReduceBegin(forest_, type_of(bytes), wanted, owned, op));
  check(PetscSFReduceEnd(forest_, type_of(bytes), wanted, owned, op));
}

}  // namespace szego
