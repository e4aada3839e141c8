#include "base/parallel/exchange.hpp"

#include <cstring>

namespace szego {

Exchange::Exchange(const Comm& comm, Index owned, std::span<const Remote> wanted, std::size_t bytes)
    : width_(bytes / sizeof(double)) {
  if (comm.size() == 1) {
    places_.reserve(wanted.size());
    for (const Remote& item : wanted) places_.push_back(item.place);
    return;
  }
  std::vector<PetscSFNode> homes;
  homes.reserve(wanted.size());
  for (const Remote& item : wanted) homes.push_back({item.rank, item.place});
  check(PetscSFCreate(comm.handle(), forest_.receive()));
  check(PetscSFSetGraph(forest_, petsc_int(owned), petsc_int(std::ssize(homes)), nullptr, PETSC_COPY_VALUES,
                        homes.data(), PETSC_COPY_VALUES));
  check(PetscSFSetUp(forest_));
  MPI_Type_contiguous(static_cast<int>(width_), MPI_DOUBLE, &item_);
  MPI_Type_commit(&item_);
}

Exchange::~Exchange() {
  forest_ = {};
  if (item_ != MPI_DATATYPE_NULL) MPI_Type_free(&item_);
}

void Exchange::fetch(const void* owned, void* wanted) const {
  for (std::size_t j = 0; j < places_.size(); ++j)
    std::memcpy(static_cast<double*>(wanted) + j * width_,
                static_cast<const double*>(owned) + places_[j] * width_, width_ * sizeof(double));
  if (item_ == MPI_DATATYPE_NULL) return;
  check(PetscSFBcastBegin(forest_, item_, owned, wanted, MPI_REPLACE));
  check(PetscSFBcastEnd(forest_, item_, owned, wanted, MPI_REPLACE));
}

void Exchange::add_back(const void* wanted, void* owned) const {
  for (std::size_t j = 0; j < places_.size(); ++j) {
    for (std::size_t k = 0; k < width_; ++k)
      static_cast<double*>(owned)[places_[j] * width_ + k] +=
          static_cast<const double*>(wanted)[j * width_ + k];
  }
  if (item_ == MPI_DATATYPE_NULL) return;
  check(PetscSFReduceBegin(forest_, item_, wanted, owned, MPI_SUM));
  check(PetscSFReduceEnd(forest_, item_, wanted, owned, MPI_SUM));
}

}  // namespace szego
