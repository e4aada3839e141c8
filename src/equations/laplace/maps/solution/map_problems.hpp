#pragma once

#include <memory>
#include <span>
#include <vector>

#include "equations/laplace/field/panel_field.hpp"
#include "equations/laplace/maps/solution/map_layout.hpp"
#include "equations/laplace/solution/cut_problem.hpp"
#include "equations/laplace/solution/mesh_solution.hpp"

namespace szego {

/// The solution of one boundary value problem on a map's domain.
struct MapPotential {
  /// The mesh refers to the border, and that to the conditions.
  std::shared_ptr<const std::vector<WallCondition>> conditions;
  std::shared_ptr<const Border> border;
  std::shared_ptr<const Mesh> mesh;
  BoundaryRepresentation f;
  /// u on the floating part, if there is one.
  double potential;
  Report report;
};

/// Solves problems on one domain. All is collective, and the arguments must outlive it.
class MapProblems {
 public:
  MapProblems(const Comm& comm, const MapLayout& layout, const Options& options, double bytes_per_rank);

  [[nodiscard]] const Comm& comm() const { return comm_; }
  [[nodiscard]] const MapLayout& layout() const { return layout_; }
  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] double bytes_per_rank() const { return bytes_per_rank_; }
  /// With the user's parts, and the corners between them.
  [[nodiscard]] const Border& shape() const { return cut_.border; }

  /// With a condition for each wall, or else for each wall and each part. The fluxes need not balance in an
  /// unbounded domain, where the rest leaves as a logarithm.
  [[nodiscard]] MapPotential solve(std::span<const WallCondition> conditions) const;

 private:
  Comm comm_;
  const MapLayout& layout_;
  const Options& options_;
  double bytes_per_rank_;
  CutProblem cut_;
};

}  // namespace szego
