#pragma once

#include <span>
#include <vector>

#include "equations/laplace/relation/dof_map.hpp"
#include "mesh/mesh.hpp"

namespace szego {

/// By scalar unknown: the cells that its column reaches, and a colour that no other with one of them has.
struct ScalarReaches {
  std::vector<std::vector<Index>> cells;
  std::vector<Index> colours;
};

ScalarReaches reaches_of_scalars(const Border& border, const DofMap& dofs);

/// A scalar's column in the rows of the nodes, which is 0 outside a few cells.
class ScalarColumn {
 public:
  /// Keeps the entries of a `whole` column on some cells, which rise.
  ScalarColumn(const Mesh& mesh, std::vector<Index> its_cells, std::span<const double> whole);

  std::vector<Index> cells;

  /// By the relation's row.
  [[nodiscard]] double operator[](Index place) const {
    for (const Run& run : runs_) {
      if (place >= run.first && place - run.first < std::ssize(run.values))
        return run.values[place - run.first];
    }
    return 0;
  }

 private:
  struct Run {
    Index first;
    std::vector<double> values;
  };
  std::vector<Run> runs_;
};

}  // namespace szego
